# Signs a finished PDF or DCC, and checks a signed one. It knows nothing of what they say.
calstation_module(signing
    USES core
    PRIVATE OpenSSL::Crypto PkgConfig::xmlsec)
