# Draws a label with its barcode, as ZPL or PDF.
calstation_module(label_drawing
    USES core reports graphics labels
    PRIVATE barcodes Qt6::Widgets)
target_compile_definitions(label_drawing PRIVATE QT_NO_KEYWORDS)
