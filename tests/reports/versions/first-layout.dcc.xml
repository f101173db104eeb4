<?xml version="1.0"?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:dccSoftware>
      <dcc:software>
        <dcc:name>
          <dcc:content lang="en">calstation</dcc:content>
        </dcc:name>
        <dcc:release>0.1.0</dcc:release>
      </dcc:software>
    </dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>SI</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>2026-0002</dcc:uniqueIdentifier>
      <dcc:beginPerformanceDate>2026-03-04</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-03-05</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
      <dcc:issueDate>2026-03-06</dcc:issueDate>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">The unit of gauge</dcc:content>
        </dcc:name>
        <dcc:identifications>
          <dcc:identification refType="basic_serialNo">
            <dcc:issuer>other</dcc:issuer>
            <dcc:value>G-7</dcc:value>
          </dcc:identification>
        </dcc:identifications>
      </dcc:item>
    </dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:contact>
        <dcc:name>
          <dcc:content lang="en">North Lab</dcc:content>
        </dcc:name>
        <dcc:location>
          <dcc:further>
            <dcc:content lang="en">Hall 2, Works Road</dcc:content>
          </dcc:further>
        </dcc:location>
      </dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">Quality</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:mainSigner>true</dcc:mainSigner>
      </dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>
      <dcc:name>
        <dcc:content lang="en">Plant 4</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="en">not stated</dcc:content>
        </dcc:further>
      </dcc:location>
    </dcc:customer>
    <dcc:statements>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">This document replaces 2026-0001. The reason: wrong customer</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">These results relate only to this unit. The digest of the record is abc123</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="basic_conformity">
        <dcc:declaration>
          <dcc:content lang="en">All 2 measurements meet their limits.</dcc:content>
        </dcc:declaration>
        <dcc:conformity>pass</dcc:conformity>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="en">gauge</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod>
          <dcc:name>
            <dcc:content lang="en">gauge 2</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">A gauge &amp; its &lt;hose&gt;</dcc:content>
          </dcc:description>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">meter: 34401A</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Certificate: M-1. Due: 2027-01-01.</dcc:content>
          </dcc:description>
          <dcc:identifications>
            <dcc:identification refType="basic_serialNo">
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>not stated</dcc:value>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Ambient</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="basic_temperature">
              <dcc:name>
                <dcc:content lang="en">Temperature</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>23</si:value>
                <si:unit>\degreecelsius</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_humidityRelative">
              <dcc:name>
                <dcc:content lang="en">Relative humidity</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>41</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">readings</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="en">x</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>5.25</si:value>
                <si:unit>\kilo\ohm</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.02</si:valueExpandedMU>
                    <si:coverageFactor>2.000</si:coverageFactor>
                    <si:coverageProbability>0.9545</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="en">x</dcc:content>
              </dcc:name>
              <dcc:noQuantity>
                <dcc:content lang="en">5.25 ± 0.02 bar</dcc:content>
              </dcc:noQuantity>
            </dcc:quantity>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="en">x</dcc:content>
              </dcc:name>
              <dcc:noQuantity>
                <dcc:content lang="en">5.25 ± 0.02 degF</dcc:content>
              </dcc:noQuantity>
            </dcc:quantity>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="en">x</dcc:content>
              </dcc:name>
              <dcc:noQuantity>
                <dcc:content lang="en">5.25 ± 0.02 ℃</dcc:content>
              </dcc:noQuantity>
            </dcc:quantity>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="en">y</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>1.5</si:value>
                <si:unit>\volt\newton\tothe{-1}</si:unit>
              </si:real>
              <dcc:measurementMetaData>
                <dcc:metaData refType="basic_conformity">
                  <dcc:declaration>
                    <dcc:content lang="en">Decision rule: four-way-lenient</dcc:content>
                  </dcc:declaration>
                  <dcc:conformity>conditionalPass</dcc:conformity>
                  <dcc:data>
                    <dcc:quantity refType="basic_toleranceLimitLower">
                      <dcc:name>
                        <dcc:content lang="en">Lower limit</dcc:content>
                      </dcc:name>
                      <si:real>
                        <si:value>1</si:value>
                        <si:unit>\volt\newton\tothe{-1}</si:unit>
                      </si:real>
                    </dcc:quantity>
                    <dcc:quantity refType="basic_toleranceLimitUpper">
                      <dcc:name>
                        <dcc:content lang="en">Upper limit</dcc:content>
                      </dcc:name>
                      <si:real>
                        <si:value>2</si:value>
                        <si:unit>\volt\newton\tothe{-1}</si:unit>
                      </si:real>
                    </dcc:quantity>
                  </dcc:data>
                </dcc:metaData>
              </dcc:measurementMetaData>
            </dcc:quantity>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="en">z</dcc:content>
              </dcc:name>
              <dcc:noQuantity>
                <dcc:content lang="en">true</dcc:content>
              </dcc:noQuantity>
              <dcc:measurementMetaData>
                <dcc:metaData refType="basic_conformity">
                  <dcc:declaration>
                    <dcc:content lang="en">Decision rule: simple</dcc:content>
                  </dcc:declaration>
                  <dcc:conformity>pass</dcc:conformity>
                </dcc:metaData>
              </dcc:measurementMetaData>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
