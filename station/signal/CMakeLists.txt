calstation_library(signal
    SOURCES align.cpp correlate.cpp fourier.cpp generators.cpp marker.cpp resample.cpp response.cpp score.cpp
            statistics.cpp ten_run.cpp
    USES core
    PRIVATE Eigen3::Eigen Boost::headers PkgConfig::soxr)
