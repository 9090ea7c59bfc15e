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
      <dcc:uniqueIdentifier>SIM-C-2026-026</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>601ed00f3be4104cffee63ffe0bd8e2699424039ce0e5863f62090f7e9b3d58d</dcc:value>
          <dcc:name>
            <dcc:content lang="zh">摘要</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>SIM-R-2026-026</dcc:value>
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
          <dcc:content lang="zh">液体容积式流量计</dcc:content>
        </dcc:name>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>M-202</dcc:value>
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
        <dcc:norm>JJG 667-202X</dcc:norm>
        <dcc:declaration>
          <dcc:content lang="zh">合格，0.2 级，有效期至：2026-11-17</dcc:content>
        </dcc:declaration>
        <dcc:date>2026-11-17</dcc:date>
        <dcc:conformity>pass</dcc:conformity>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="zh">样本：仅作示例，不得作为检定证明使用。</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="zh">所依据的规程文本为征求意见稿（草案），本身不具有法律效力。</dcc:content>
        </dcc:declaration>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="zh">体积管法，仪表系数</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod>
          <dcc:name>
            <dcc:content lang="zh">JJG 667-202X《液体容积式流量计》</dcc:content>
          </dcc:name>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="zh">活塞式体积管</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>PP-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-PP-1</dcc:value>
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
            <dcc:content lang="zh">示值误差</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_error">
              <dcc:name>
                <dcc:content lang="zh">示值误差</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.07085700144073837</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03324586538042568</si:valueExpandedMU>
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
                <si:value>0.01280464705403207</si:value>
                <si:unit>\percent</si:unit>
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
                <si:value>50.00760846343944</si:value>
                <si:unit>\litre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.01593885440776485</si:valueExpandedMU>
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
            <dcc:content lang="zh">线性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_linearity">
              <dcc:name>
                <dcc:content lang="zh">线性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.05563160914058013</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.008339925787061</si:valueExpandedMU>
                    <si:coverageFactor>2</si:coverageFactor>
                    <si:coverageProbability>0.88</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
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
            <dcc:content lang="zh">500 L/min · 流量点</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_set_flow">
              <dcc:name>
                <dcc:content lang="zh">500 L/min · 流量点</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>500.0</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">500 L/min · 流量</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_flow">
              <dcc:name>
                <dcc:content lang="zh">500 L/min · 流量</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>500.77149029030215</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">500 L/min · 仪表系数</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_k_factor">
              <dcc:name>
                <dcc:content lang="zh">500 L/min · 仪表系数</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>50.03542850072037</si:value>
                <si:unit>\litre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.01662293269021284</si:valueExpandedMU>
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
            <dcc:content lang="zh">500 L/min · 重复性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_repeatability">
              <dcc:name>
                <dcc:content lang="zh">500 L/min · 重复性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.01280464705403207</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">500 L/min · 示值误差</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_error">
              <dcc:name>
                <dcc:content lang="zh">500 L/min · 示值误差</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.07085700144073837</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03324586538042568</si:valueExpandedMU>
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
            <dcc:content lang="zh">400 L/min · 流量点</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_set_flow">
              <dcc:name>
                <dcc:content lang="zh">400 L/min · 流量点</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>400.0</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">400 L/min · 流量</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_flow">
              <dcc:name>
                <dcc:content lang="zh">400 L/min · 流量</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>398.47204959671575</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">400 L/min · 仪表系数</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_k_factor">
              <dcc:name>
                <dcc:content lang="zh">400 L/min · 仪表系数</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>50.03033309823676</si:value>
                <si:unit>\litre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.015955438606572704</si:valueExpandedMU>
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
            <dcc:content lang="zh">400 L/min · 重复性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_repeatability">
              <dcc:name>
                <dcc:content lang="zh">400 L/min · 重复性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.008593629760432257</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">400 L/min · 示值误差</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_error">
              <dcc:name>
                <dcc:content lang="zh">400 L/min · 示值误差</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.060666196473513345</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03191087721314541</si:valueExpandedMU>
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
            <dcc:content lang="zh">300 L/min · 流量点</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_set_flow">
              <dcc:name>
                <dcc:content lang="zh">300 L/min · 流量点</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>300.0</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">300 L/min · 流量</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_flow">
              <dcc:name>
                <dcc:content lang="zh">300 L/min · 流量</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>300.1490998645111</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">300 L/min · 仪表系数</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_k_factor">
              <dcc:name>
                <dcc:content lang="zh">300 L/min · 仪表系数</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>50.02168377694304</si:value>
                <si:unit>\litre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.01602019118205128</si:valueExpandedMU>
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
            <dcc:content lang="zh">300 L/min · 重复性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_repeatability">
              <dcc:name>
                <dcc:content lang="zh">300 L/min · 重复性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.009115027557056832</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">300 L/min · 示值误差</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_error">
              <dcc:name>
                <dcc:content lang="zh">300 L/min · 示值误差</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.043367553886075605</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03204038236410256</si:valueExpandedMU>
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
            <dcc:content lang="zh">200 L/min · 流量点</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_set_flow">
              <dcc:name>
                <dcc:content lang="zh">200 L/min · 流量点</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>200.0</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">200 L/min · 流量</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_flow">
              <dcc:name>
                <dcc:content lang="zh">200 L/min · 流量</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>199.06250024007042</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">200 L/min · 仪表系数</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_k_factor">
              <dcc:name>
                <dcc:content lang="zh">200 L/min · 仪表系数</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>50.00145173856763</si:value>
                <si:unit>\litre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.01568038949826779</si:valueExpandedMU>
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
            <dcc:content lang="zh">200 L/min · 重复性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_repeatability">
              <dcc:name>
                <dcc:content lang="zh">200 L/min · 重复性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.006235045763589379</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">200 L/min · 示值误差</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_error">
              <dcc:name>
                <dcc:content lang="zh">200 L/min · 示值误差</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.002903477135252075</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03136077899653558</si:valueExpandedMU>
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
            <dcc:content lang="zh">100 L/min · 流量点</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_set_flow">
              <dcc:name>
                <dcc:content lang="zh">100 L/min · 流量点</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>100.0</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">100 L/min · 流量</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_flow">
              <dcc:name>
                <dcc:content lang="zh">100 L/min · 流量</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>99.59317729586324</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">100 L/min · 仪表系数</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_k_factor">
              <dcc:name>
                <dcc:content lang="zh">100 L/min · 仪表系数</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>49.97978842615851</si:value>
                <si:unit>\litre\tothe{-1}</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.01632682776433362</si:valueExpandedMU>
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
            <dcc:content lang="zh">100 L/min · 重复性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_repeatability">
              <dcc:name>
                <dcc:content lang="zh">100 L/min · 重复性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.010317114406648797</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">100 L/min · 示值误差</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_error">
              <dcc:name>
                <dcc:content lang="zh">100 L/min · 示值误差</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>-0.0404231476829886</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03265365552866724</si:valueExpandedMU>
                    <si:coverageFactor>2</si:coverageFactor>
                    <si:coverageProbability>0.95</si:coverageProbability>
                  </si:expandedMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
