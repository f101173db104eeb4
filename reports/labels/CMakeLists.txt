# The label of a unit that has passed, as ZPL or PDF. It is made from the stored record alone.
calstation_library(labels
    USES core formats reports
    PRIVATE barcodes Qt6::Widgets)
target_compile_definitions(labels PRIVATE QT_NO_KEYWORDS)
