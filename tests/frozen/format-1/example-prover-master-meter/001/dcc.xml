<?xml version='1.0' encoding='utf-8'?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:dccSoftware>
      <dcc:software>
        <dcc:name>
          <dcc:content lang="zh">provebook</dcc:content>
        </dcc:name>
        <dcc:release>0.1.0</dcc:release>
      </dcc:software>
    </dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>CN</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>zh</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>zh</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>SIM-C-2026-024</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>2bf6b4e7a99bf1ea41b30407c65a585ae4cbba56d51f29642e74ac59dfebce44</dcc:value>
          <dcc:name>
            <dcc:content lang="zh">摘要</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>SIM-R-2026-024</dcc:value>
          <dcc:name>
            <dcc:content lang="zh">记录编号</dcc:content>
          </dcc:name>
        </dcc:identification>
      </dcc:identifications>
      <dcc:beginPerformanceDate>2026-05-18</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-05-18</dcc:endPerformanceDate>
      <dcc:performanceLocation>other</dcc:performanceLocation>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="zh">体积管</dcc:content>
        </dcc:name>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>P-2500</dcc:value>
            <dcc:name>
              <dcc:content lang="zh">出厂编号</dcc:content>
            </dcc:name>
          </dcc:identification>
        </dcc:identifications>
      </dcc:item>
    </dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:contact>
        <dcc:name>
          <dcc:content lang="zh">—</dcc:content>
        </dcc:name>
        <dcc:location>
          <dcc:further>
            <dcc:content lang="zh">—</dcc:content>
          </dcc:further>
        </dcc:location>
      </dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="zh">—</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:role>批准人</dcc:role>
      </dcc:respPerson>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="zh">—</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:role>核验员</dcc:role>
      </dcc:respPerson>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="zh">—</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:role>检定员</dcc:role>
      </dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>
      <dcc:name>
        <dcc:content lang="zh">示例单位</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="zh">—</dcc:content>
        </dcc:further>
      </dcc:location>
    </dcc:customer>
    <dcc:statements>
      <dcc:statement>
        <dcc:norm>JJG 209-2010</dcc:norm>
        <dcc:declaration>
          <dcc:content lang="zh">合格，有效期至：2027-05-17</dcc:content>
        </dcc:declaration>
        <dcc:date>2027-05-17</dcc:date>
        <dcc:conformity>pass</dcc:conformity>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="zh">样本：仅作示例，不得作为检定证明使用。</dcc:content>
        </dcc:declaration>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="zh">标准表法</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod>
          <dcc:name>
            <dcc:content lang="zh">JJG 209-2010《体积管》</dcc:content>
          </dcc:name>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">球式体积管</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>MP-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-MP-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">标准流量计</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>MM-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-MM-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">数字温度计</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>TH-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-TH-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">数字温度计</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>TH-2</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-TH-2</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">数字压力计</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>PG-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-PG-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">数字压力计</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>PG-2</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-PG-2</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="zh">环境温度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="zh">环境温度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>20.3</si:value>
                <si:unit>\degreecelsius</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="zh">相对湿度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="zh">相对湿度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>48.0</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="zh">大气压力</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="zh">大气压力</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>101.2</si:value>
                <si:unit>\kilo\pascal</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">容积</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_volume">
              <dcc:name>
                <dcc:content lang="zh">容积</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>2500.900901984753</si:value>
                <si:unit>\litre</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.7526193882580077</si:valueExpandedMU>
                    <si:coverageFactor>2</si:coverageFactor>
                    <si:coverageProbability>0.95</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">仪表系数</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_k_factor">
              <dcc:name>
                <dcc:content lang="zh">仪表系数</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>80.39958283126015</si:value>
                <si:unit>\litre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.024777317908557743</si:valueExpandedMU>
                    <si:coverageFactor>2</si:coverageFactor>
                    <si:coverageProbability>0.95</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">仪表系数前后变化</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_k_factor_change">
              <dcc:name>
                <dcc:content lang="zh">仪表系数前后变化</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0006837078503806054</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">15 ℃ 密度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_density_15">
              <dcc:name>
                <dcc:content lang="zh">15 ℃ 密度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>845.0</si:value>
                <si:unit>\kilogram\metre\tothe{-3}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.34641016151377546</si:valueExpandedMU>
                    <si:coverageFactor>2</si:coverageFactor>
                    <si:coverageProbability>0.95</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">标准密度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_density_20">
              <dcc:name>
                <dcc:content lang="zh">标准密度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>841.4583681257205</si:value>
                <si:unit>\kilogram\metre\tothe{-3}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.3468666171726099</si:valueExpandedMU>
                    <si:coverageFactor>2</si:coverageFactor>
                    <si:coverageProbability>0.95</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">重复性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_repeatability">
              <dcc:name>
                <dcc:content lang="zh">重复性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.002924279612385362</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
