# Beats, physiological figures, and the modulator.
calstation_library(biosignal NUMERIC
    USES core signal
    PRIVATE Boost::headers)
