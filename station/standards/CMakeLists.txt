# The register of a laboratory's standards: their certificates, and the corrections that those give.
calstation_library(standards
    USES core formats)
