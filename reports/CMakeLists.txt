calstation_library(reports
    SOURCES axes.cpp charts.cpp coefficients.cpp formats.cpp html.cpp metrology_sections.cpp run_report.cpp wording.cpp
    USES core
    PRIVATE Qt6::Charts Qt6::Svg Qt6::Widgets)
