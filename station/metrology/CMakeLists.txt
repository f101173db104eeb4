calstation_library(metrology
    SOURCES curve.cpp decision.cpp fit.cpp fit_plot.cpp ladder.cpp least_squares.cpp monte_carlo.cpp
            precise_solution.cpp risk.cpp uncertain.cpp
    USES core
    PRIVATE Boost::headers Eigen3::Eigen)
