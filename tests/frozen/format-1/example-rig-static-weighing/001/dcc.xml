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
      <dcc:uniqueIdentifier>SIM-C-2026-030</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>0ad27b6d3eef6c8da9f2140f6c77fda0963c5f6d00cfc82848cc1376e23ef44b</dcc:value>
          <dcc:name>
            <dcc:content lang="zh">摘要</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>SIM-R-2026-030</dcc:value>
          <dcc:name>
            <dcc:content lang="zh">记录编号</dcc:content>
          </dcc:name>
        </dcc:identification>
      </dcc:identifications>
      <dcc:beginPerformanceDate>2026-01-12</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-01-12</dcc:endPerformanceDate>
      <dcc:performanceLocation>other</dcc:performanceLocation>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="zh">静态质量法液体流量标准装置</dcc:content>
        </dcc:name>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>R-100</dcc:value>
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
        <dcc:norm>JJG XXXX-202X</dcc:norm>
        <dcc:declaration>
          <dcc:content lang="zh">合格，0.05 级，有效期至：2029-01-11</dcc:content>
        </dcc:declaration>
        <dcc:date>2029-01-11</dcc:date>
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
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="zh">现有文本中的公式已全部缺失，本文件所用公式依据其符号说明及同类规程重建。</dcc:content>
        </dcc:declaration>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="zh">静态质量法</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod>
          <dcc:name>
            <dcc:content lang="zh">JJG XXXX-202X《静态质量法液体流量标准装置》</dcc:content>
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
              <dcc:value>W-M1</dcc:value>
              <dcc:name>
                <dcc:content lang="zh">编号</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>SIM-W-M1</dcc:value>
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
            <dcc:content lang="zh">A · 累积质量测量引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_scale">
              <dcc:name>
                <dcc:content lang="zh">A · 累积质量测量引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.008255323759267096</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 换向器（或启停效应）引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_diverter">
              <dcc:name>
                <dcc:content lang="zh">A · 换向器（或启停效应）引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.007241093164791477</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 中间管管容变化引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_pipe">
              <dcc:name>
                <dcc:content lang="zh">A · 中间管管容变化引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0008976602416814654</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 浮力修正引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_buoyancy">
              <dcc:name>
                <dcc:content lang="zh">A · 浮力修正引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0020267221464509416</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 介质密度引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_density">
              <dcc:name>
                <dcc:content lang="zh">A · 介质密度引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0023468869484330555</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 累积质量流量扩展不确定度（k = 2）</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_U_mass">
              <dcc:name>
                <dcc:content lang="zh">A · 累积质量流量扩展不确定度（k = 2）</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.022405106307261297</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 累积体积流量扩展不确定度（k = 2）</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_U_volume">
              <dcc:name>
                <dcc:content lang="zh">A · 累积体积流量扩展不确定度（k = 2）</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.022891489729473302</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 累积时间内流量稳定性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_stability_within">
              <dcc:name>
                <dcc:content lang="zh">A · 累积时间内流量稳定性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.29722845468988424</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">A · 各累积时间之间流量稳定性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_stability_between">
              <dcc:name>
                <dcc:content lang="zh">A · 各累积时间之间流量稳定性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.07281847815057232</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 累积质量测量引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_scale">
              <dcc:name>
                <dcc:content lang="zh">B · 累积质量测量引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.00866327524455634</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 换向器（或启停效应）引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_diverter">
              <dcc:name>
                <dcc:content lang="zh">B · 换向器（或启停效应）引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.006508375380198964</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 中间管管容变化引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_pipe">
              <dcc:name>
                <dcc:content lang="zh">B · 中间管管容变化引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0008976602416814654</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 浮力修正引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_buoyancy">
              <dcc:name>
                <dcc:content lang="zh">B · 浮力修正引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0020267221464509416</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 介质密度引入的不确定度</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_u_density">
              <dcc:name>
                <dcc:content lang="zh">B · 介质密度引入的不确定度</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.0023468869484330555</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 累积质量流量扩展不确定度（k = 2）</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_U_mass">
              <dcc:name>
                <dcc:content lang="zh">B · 累积质量流量扩展不确定度（k = 2）</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.022120098066774754</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 累积体积流量扩展不确定度（k = 2）</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_U_volume">
              <dcc:name>
                <dcc:content lang="zh">B · 累积体积流量扩展不确定度（k = 2）</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.022612612672547015</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 累积时间内流量稳定性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_stability_within">
              <dcc:name>
                <dcc:content lang="zh">B · 累积时间内流量稳定性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.3005853237161222</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="zh">B · 各累积时间之间流量稳定性</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="provebook_stability_between">
              <dcc:name>
                <dcc:content lang="zh">B · 各累积时间之间流量稳定性</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.07886949070061448</si:value>
                <si:unit>\percent</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
