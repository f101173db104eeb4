# Filters, spectra, alignment and linear systems. No I/O.
calstation_library(signal NUMERIC
    USES core
    PRIVATE Boost::headers Eigen3::Eigen PkgConfig::soxr)
