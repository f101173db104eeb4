# The biosignals' part of the Lua interface.
calstation_library(biosignal_scripting ALWAYS_LINKED
    USES core signal biosignal binding scripting)
