# Many runs as one table, in CSV or in a workbook.
calstation_library(exporting
    USES core formats store query)
