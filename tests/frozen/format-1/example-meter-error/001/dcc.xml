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
      <dcc:uniqueIdentifier>SIM-C-2026-025</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>7940434e044596865ca8ae31e9b34058165f1fb42c3aa76ec00b70dd4428b423</dcc:value>
          <dcc:name>
            <dcc:content lang="zh">摘要</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>SIM-R-2026-025</dcc:value>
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
            <dcc:value>M-201</dcc:value>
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
        <dcc:content lang="zh">体积管法，示值误差</dcc:content>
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
            <dcc:content lang="zh">球式体积管</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>BP-1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-BP-1</dcc:value>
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
                <si:value>-0.08642053302001518</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03275404916556416</si:valueExpandedMU>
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
                <si:value>0.012349381975333277</si:value>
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
                <si:value>500.58514387735596</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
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
                <si:value>0.05574118845036077</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03196398813578006</si:valueExpandedMU>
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
                <si:value>0.008398972349076857</si:value>
                <si:unit>\percent</si:unit>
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
                <si:value>399.2425546878949</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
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
                <si:value>0.04968670475062886</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.033113707165969244</si:valueExpandedMU>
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
                <si:value>0.012349381975333277</si:value>
                <si:unit>\percent</si:unit>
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
                <si:value>298.17526131555206</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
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
                <si:value>0.01755428338846195</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03124289647110944</si:valueExpandedMU>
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
                <si:value>0.0054841699468856685</si:value>
                <si:unit>\percent</si:unit>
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
                <si:value>200.06125071241286</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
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
                <si:value>-0.027690053760875966</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03211052959647177</si:valueExpandedMU>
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
                <si:value>0.009441086637306376</si:value>
                <si:unit>\percent</si:unit>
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
                <si:value>100.04333089476127</si:value>
                <si:unit>\litre\minute\tothe{-1}</si:unit>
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
                <si:value>-0.08642053302001518</si:value>
                <si:unit>\percent</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:expandedMU>
                    <si:valueExpandedMU>0.03275404916556416</si:valueExpandedMU>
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
                <si:value>0.010732379786565265</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
