# The polygraph's part of the Lua interface.
calstation_library(polygraph_scripting ALWAYS_LINKED
    USES core signal metrology formats polygraph binding kinds scripting)
