calstation_library(links
    SOURCES links/address.cpp links/serial.cpp links/tcp.cpp
    USES core
    PRIVATE Boost::headers Threads::Threads)

calstation_library(instruments
    SOURCES bench.cpp fixture.cpp playback_source.cpp drivers/board_port.cpp drivers/catalogue.cpp drivers/exported_files.cpp
            drivers/instrument.cpp drivers/keysight_344xx.cpp drivers/mega_tester.cpp drivers/scpi.cpp
            drivers/tester.cpp drivers/tester_alarms.cpp
    USES core formats links metrology signal)
