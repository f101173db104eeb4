# What needs Qt: fonts, plots, pictures and PDF.
calstation_module(graphics
    USES core reports
    PRIVATE Qt6::Charts Qt6::Svg Qt6::Widgets)
target_compile_definitions(graphics PRIVATE QT_NO_KEYWORDS)
