# The operator's window.
calstation_module(console
    USES core signal store query polygraph bench sequencer scripting reports graphics quality exporting app tester_firmware
    PRIVATE nlohmann_json::nlohmann_json Qt6::Charts Qt6::Widgets)
target_compile_definitions(console PRIVATE QT_NO_KEYWORDS)
