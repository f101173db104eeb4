# Uncertainty, fits, decision rules and process statistics. No I/O.
calstation_library(metrology NUMERIC
    USES core signal
    PRIVATE Boost::headers Eigen3::Eigen)
