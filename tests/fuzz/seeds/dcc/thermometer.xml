<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:s="https://ptb.de/si">
<administrativeData><coreData><uniqueIdentifier>1</uniqueIdentifier><endPerformanceDate>2026-03-04</endPerformanceDate></coreData><items><item/></items></administrativeData>
<measurementResults><measurementResult><results><result><data><list refType="calstation_points">
<quantity refType="basic_referenceValue"><s:hybrid>
<s:realListXMLList><s:valueXMLList>273.15 373.15</s:valueXMLList><s:unitXMLList>\kelvin</s:unitXMLList></s:realListXMLList>
<s:realListXMLList><s:valueXMLList>32 212</s:valueXMLList><s:unitXMLList>degF</s:unitXMLList></s:realListXMLList></s:hybrid></quantity>
<quantity refType="basic_measuredValue"><s:realListXMLList><s:valueXMLList>100.01 138.52</s:valueXMLList><s:unitXMLList>\volt\per\ampere</s:unitXMLList>
<s:expandedUncXMLList><s:uncertaintyXMLList>4e-3</s:uncertaintyXMLList><s:coverageFactorXMLList>2</s:coverageFactorXMLList></s:expandedUncXMLList></s:realListXMLList></quantity>
</list></data></result><result refType="gp_coefficients"><data><quantity><s:real><s:label>A</s:label><s:value>0.0039</s:value><s:unit>\kelvin\tothe{-1}</s:unit></s:real></quantity></data></result>
</results></measurementResult></measurementResults></digitalCalibrationCertificate>
