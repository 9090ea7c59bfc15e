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
      <dcc:uniqueIdentifier>SIM-C-2026-020</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>724afe4da4be1be9806af6724295eb1be41b8ec800df90298fa4db6043c3d6ac</dcc:value>
          <dcc:name>
            <dcc:content lang="zh">摘要</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>SIM-R-2026-020</dcc:value>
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
          <dcc:content lang="zh">标准金属量器</dcc:content>
        </dcc:name>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>S1-10</dcc:value>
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
        <dcc:norm>JJG 259-2005</dcc:norm>
        <dcc:declaration>
          <dcc:content lang="zh">合格，一等，有效期至：2027-05-17</dcc:content>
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
        <dcc:content lang="zh">容量衡量法</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod>
          <dcc:name>
            <dcc:content lang="zh">JJG 259-2005《标准金属量器》</dcc:content>
          </dcc:name>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">砝码</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>W-F2</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-W-F2</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">衡器</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>BAL-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-BAL-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">精密数显温度计</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>TH-0</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-TH-0</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">空气密度测量仪</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>AIR-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-AIR-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">标准玻璃量器</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>GL-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-GL-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">证书编号</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">读数游标</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>VER-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-VER-1</dcc:value>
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
                <si:value>10.0000887966391</si:value>
                <si:unit>\litre</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.00030915054241678776</si:valueExpandedMU>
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
            <dcc:content lang="zh">刻度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_mark">
              <dcc:name>
                <dcc:content lang="zh">刻度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>99.96666666666665</si:value>
                <si:unit>\milli\metre</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">计量颈分度容积</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_neck_factor">
              <dcc:name>
                <dcc:content lang="zh">计量颈分度容积</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.20000005925928557</si:value>
                <si:unit>\milli\litre\milli\metre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.0002775555678123336</si:valueExpandedMU>
                    <si:coverageFactor>2</si:coverageFactor>
                    <si:coverageProbability>0.94</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">容积极差（换算至同一刻度）</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_spread">
              <dcc:name>
                <dcc:content lang="zh">容积极差（换算至同一刻度）</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0013518392954203762</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">容积极差（未换算）</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_raw_spread">
              <dcc:name>
                <dcc:content lang="zh">容积极差（未换算）</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0023518395917143664</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
