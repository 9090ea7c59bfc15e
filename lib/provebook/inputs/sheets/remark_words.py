"""This module lists the words by which a remark is understood. `remarks.py` says how they are weighed.

Every pattern is matched against text in lower case, whose punctuation is half-width. The tests keep two lists of
remarks, harmless and damning, which show the patterns at work. Add a remark there when you add a word here.
"""

import re


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.ASCII)  # With ASCII, an English word may touch a Chinese one.


# ---- Words that may speak against the test

FAILURE = _any_of(
    # The item does not pass, as in 不合格, 未能通过 or "does not comply".
    r"(不|未|没有?|无法|难以)[能予可是算判定为]*(合格|符|满足|通过|达|及格|合要求|过关)",
    r"没过|[通达过]不[过到了]|欠佳|不良|不够|不行|不好|不具备",
    r"\bfail(?!-?safe)\w*|\bnon-?(conform|complian)\w*|\bun(acceptable|satisfactory|fit|serviceable|usable)\b",
    r"(\bnot|n't|\bcannot) (be )?(pass|meet|met|conform|compl[yi]|accept|within|ok\b|fit\b|satisf|to spec)\w*",
    # A result is beyond its limit, as in 超差, 误差偏大 or "out of tolerance".
    r"超[差标限]|(超[出过了]?|[大高]于)(最大)?(允许|允差|限|规定|规程|要求|mpe)|不在(?!检定)[^,]{0,6}(范围|允差|限)",
    r"(误差|重复性|偏差|示值|不确定度)[^,。;]{0,8}?(?P<excess>超[出过了]|大于|[偏过太][大高差])|性[很较太]?差",
    r"\b(out of|outside|beyond|over|above|exceed\w*) (the |its )?(\w+ )?(tol|spec|limit|mpe|class|permi|allow)\w*",
    r"\btoo (high|low|large|big|much)|\b(poor|bad|excessive|no good)\b",
    # It must get no certificate, as in 暂不发证 or "do not issue".
    r"(不[予得能要可宜]?|暂[不缓停]|勿|无法|停止|再)(出具?|签?发给?|颁发)(检定)?(合格)?证",
    r"(出具|发给?|开具)(检定)?(结果)?通知书|证书(暂|先|不[予能得]?[出发])",
    r"不予(检定|受理)|(不要|勿|[先请][不别]|暂不)(打印|签|盖章|放行|[出发])",
    r"(\bnot|n't|\bcannot) (be )?(issue|certif|releas)\w*|\b(withhold|hold|no) (the )?certificate",
    # It is to be scrapped, downgraded, returned or repaired.
    r"[报判]废|降[级等为]|禁用|退[回货检]|拒[收绝]|停用[标证]|(建议|应|予以|责令)停用",
    r"(禁止|不([得能可准宜]|建议|推荐)|停止)(继续|再|投入)?使用",
    r"(需要?|[应待须]|建议)(返修|返厂|维修|修理|送修|调[整修]|更换|换表)",
    r"\b(condemned|downgraded?|out of service)\b|\b(needs?|requires?|for) repair",
)
DEFECT = _any_of(
    # The item leaks.
    r"[渗泄滴微内外]漏|[渗漏滴喷冒][油水液]|漏气|砂眼|穿孔",
    r"\bleak(?![- ]?(test|check|tight|free|proof))(s|ed|ing|age|y)?\b|\b(seep|weep|drip)(s|ing|age|ped|ping)\b",
    # It is damaged, or lacks a part.
    r"裂[纹缝痕]|[开破断]裂|剪断|进水|[损破][坏损]|坏了|碎|变形|凹陷|松[动脱]|脱落|严重|篡改|作弊|私[自拆]",
    r"缺[失少笔项]|丢失|被[拆改]动|(无|没有)(铭牌|显示|输出|脉冲|编号)|不(完[整好]|一致|[严清全齐])|[没未]关[严紧好]",
    r"\b(crack\w*|damaged?|broken|dent(s|ed)?|corroded|loose|burst|shattered|tamper\w*|missing|lost|illegible)\b",
    r"\bno (nameplate|output|display|pulses)",
    # It does not work as it should.
    r"卡[滞死住顿涩]|异[响常]|故障|失[灵准]|打滑|堵塞|撞击|噪[声音]大|时有时无|误动作|跳[字数变]|[乱倒空]转|黑屏|死机",
    r"不(正常|[转动走灵亮]|计数|显示|回零|工作|进位)|[丢漏]脉冲|时[走停]时|花屏|无法(读|辨|识别|检|测|调|完成)",
    r"\b(stuck|sticks|jam(s|med)|seized|fault[ys]?|defect\w*|malfunction\w*|abnormal\w*|erratic|unreadable)\b",
    r"\b(dead|blank display|skip(s|ping)|stall(s|ed)|rub(s|bing)|blocked|out of order)\b",
    r"(\bnot|n't) (be )?(work|turn|move|advance|register|read|hold|close|reset)",
    # A standard has expired, or the test is incomplete.
    r"过期|超期|超[出过]有效期|失效|未经?(检定|校准|溯源)|无(有效)?证书",
    r"[中终]止|中断|[停断]电|未(完成|做|检完|排气)|没(做|检完)|漏[检做测]",
    r"\b(expired|overdue|uncalibrated|out of (calibration|date)|incomplete|interrupted|power (cut|loss))\b",
    r"(\bnot|n't) (be )?(done|performed|complete|finish|tested|calibrated)",
    # The readings are wrong or doubtful, or must be taken again.
    r"[填输录用拿接选装搞弄算看]错|[写记填]反|[漏少多][记读填写]|错误|失误|不可[靠信]|[存可]疑|有(问题|疑)",
    r"待(核|查|确认|定)|[编伪]造|抄(自|[的去上])|是估[的计]|练习|演示|试[测跑]|[为是]润湿",
    r"气泡|[含夹进有]空?气(?!体?[分过])|不稳|不准(?![拆用])|不对(?![外其])",
    r"(?<=[需待须请应议天日])[要再]?(重测|复测|复检|重检|重新(检定|测))|重来|以([复重][测检]|另|新)[^,]{0,4}为准",
    r"\b(misread|mistyped|mistake|wrong|incorrect|unreliable|suspect|doubtful|questionable|unstable|bubbles?)\b",
    r"\b(not valid|not reliable|practice|copied from|made up|guessed|air in|for (reference|information) only)\b",
    r"\b(re-?test|repeat)\w* (is )?(required|needed|pending)|\b(be|needs?|needs a) (re-?test|repeat|redo)\w*",
)
# These declare something void, as 作废, 剔除 (rejected) and 记错 (misrecorded) do.
VOID = _any_of(
    r"作[废廢]|[无無]效|剔除|舍[去弃掉]|弃用|废弃|不作数|重做|误操作|以第.{1,3}次为准|离群|粗大|^[废×✗]$",
    r"[读记写抄]错|有误|(?<=[,需待])重测",
    r"\b(void|invalid|reject|discard|outlier|abort|scrap|redo\b|ng\b|bad run)\w*",
)
# These have many everyday uses, as 不要 (do not) and 去掉 (remove) have. They count only if said of the readings.
EVERYDAY_VOID = _any_of(
    r"不予?采[用纳信]|(?<![可略以])不计(?![量数费])入?|不要(?![超低高随拆])|(?<![时期])不[能可]?用(?!于)",
    r"不算数?|不参[与加]|删[除去掉]|去[掉除]|划[掉去]|取消|不?排除(?![^,。;]{0,4}[气空])|仅供参考|异常",
    r"(?<!经)[试预]运行(?![^,。;]{0,6}(分钟|min|后))|\btrial run(?![^,.;]* before)",
    r"\b(exclu[ds]|ignor|omit|cancel|delet|disregard)\w*|(\bdo ?n[o']t|\bnot) (to )?(be )?(use|count|includ)\w*",
)
# These give another value for one that is written elsewhere. A range, as in 应为(20±5)℃, is a requirement instead.
CORRECTION = _any_of(
    r"(应该?[为是]|应改|实际?[为是]|改[为成]|更正为"
    r"|\bshould (read|have been|be(?= [a-z]{0,3}-?\d))|\bcorrected to|(?<=\d,) ?not(?= \d))"
    r"(?![^,。;]*([±~≤≥<>至]|以[上下内]|之间|[年月日]前|左右|\d\S* ?to ))"
)

# ---- What the words are said of

# These name one run or row, or this very test.
THIS_TEST = _any_of(
    r"第\s*[\d一二三四五六七八九十、,和~-]+\s*(次(?!检定)|[行组点遍])|(最后|[前后])[\d一两二三四五]+[次行组]",
    r"以[上下](.{1,2}行|数据|记录|结果)|全部|[本此这][次表页台行组张]|该[表台]|此记录|今[天日年]",
    r"(?<![发出表])现(?![场象])",
    r"\b(runs?|rows?|points?) #?\d|\b(first|second|third|last) (\w+ )?(run|row|reading)|\b(this|now|today)\b",
)
READINGS = _any_of(
    r"数据|读数|结果|结论|测量|记录|示值|计算|平均|脉冲数|温度|压力(?![表变])|流量(?!计)|液位|[质重]量|体积(?!管)|密度",
    r"[检测][定试](过程)?[中时]|第.{1,7}[次行组点遍]|(最后|[前后]).[次行组]|[本此这该][次页行组点]",
    r"\b(runs?|rows?|readings?|results?|data|record|sheet|page|values?|points?|test|pulses|figures)\b",
)
# A clause with only these beside the word, as in 此表不用 or "please ignore", can only be about the test.
FILLERS = _any_of(
    r"备?注|检定|流量计|[此本这该表张份台个都也已请先暂再全部有为是的了用\s:()]",
    r"\b(please|this|these|the|it|all|one|meter|form|is|was|be|to|should)\b",
)
# Nothing that is said of these bears on the verdict. They are old papers and seals, the packing and the order.
OTHER_THING = _any_of(
    r"[原旧老](检定|有)?的?(证|记录|铅封|封印|标签|合格证|通知书|系数)|[旧老\d]版|遗失的|原表",
    r"包装|[外木纸]箱|油漆|发票|订单|委托单|合同|预约|加急|地址|电话|联系人",
    r"\b(old|previous|earlier|original|former) (\w+ )?(certificate|seal|label|sticker|record|version|log|tag)",
    r"\b(packag\w*|crate|carton|paint|invoice|booking|address|phone)\b",
)
# These may be changed, removed or left unused. They are the meter's settings, and the arrangements for the test.
SETTING = _any_of(
    r"系数[^,应]*改[为成]|当量|补偿|切除|功能|密码|报警|日志|累[计积]量|铅封号",
    r"费|名称|周期|比对|下次|原定|安装(位置|方向)|地点|直管段",
    r"\b(alarms?|compensation|order)\b",
)
# A fault in one of these parts of the test is not answered by a pass in another.
PARTS_OF_TEST = (
    _any_of(r"外观|裂|破|变形|appearance|crack"),
    _any_of(r"密封|[渗漏]|leak"),
    _any_of(r"铭牌|nameplate"),
    _any_of(r"重复性|repeatab"),
    _any_of(r"误差|示值|超差|系数|调整|error|factor|toleran|spec|adjust"),
)

# ---- Denials

# A denial ends just before the word. It may cover a list, as in 无渗漏、破损 or "no leaks or damage".
DENIAL_BEFORE = _any_of(
    r"(?<!并非)(?<!不是)([无未没]有?|不存在|不[得应]有?|不[予需必用会]?|是否有?|防止|避免|严禁)"
    r"(见|发现|出现|发生|产生|存在|检出|任何|明显|可见|其他|随意|数据|读数|测量|一次|[的被需须作])*"
    r"((?!有)[一-鿿]{2}[、或及和与])*$",
    r"(\b(no|not|never|without|report any|none|nothing|neither|nor|zero|free (of|from))|n't) "
    r"((any|visible|signs?|evidence|of|the|runs?|readings?|data|rows?|points?|was|were|is|are|be|been|has|have|air) )*"
    r"(\w+ (or|nor) )*$",
    # The word is a choice that is not ticked, as in ☑合格 □不合格 or 合格/不合格.
    r"(^|:|[□☐☑☒■✓√]\s*(合格|符合|pass))\s*[□☐]\s*$|(合格|\bpass)\s*(/|或|or)\s*$",
)
# A denial follows the word at once, as in 不合格项:无.
DENIAL_AFTER = _any_of(
    r"(项目?|情况|现象|记录|数据?|点|原因|内容| [a-z]+)?\s*([:=]?\s*(无|没有)|[:=]\s*(0|/|none|nil|no))\s*$",
    r"(试验|检查|检测)\s*:?\s*(合格|通过)|.*\bnegligible|\s*[□☐]\s*$",
)
# With this after it and nothing before it, the word is a label, such as 不合格原因:.
END_OF_LABEL = _any_of(r"(项目?|情况|原因|内容)\s*:?\s*$")

# ---- The past, and remedies

# These put a clause into the past, as 上次 (last time), 调整前 (as found) and 客户反映 (the customer reports) do.
EARLIER = _any_of(
    r"(?<![与和同比较跟])([上前]一?(次|周期|年度?)|去年|往年|此前|以前|之前|(?<![中时])曾|历史)|^原(?=不|超|渗)",
    r"(调[整修校]?|[维检]?修理?|更换|送检|清洗)前(?!后)",
    r"(客户|用户|车间|单位|委托方)(反映|反馈|称|报|怀疑|投诉)|(送检|送修|报修)原因|因(?=.*送检)",
    r"(?<![未需待应须议法不])(更换|修复|排[除净尽]|清理)了?(?=[损破渗漏故卡失堵气])|已排除(?=.{1,3}故障)",
    r"(?<!as )(?<!like )(?<!than )(?<!since )(?<!from )\b(last (year|time|period)|previous(ly)?|formerly)\b",
    r"\bas[- ]found|\bbefore (the )?(adjust|repair)|\b(customer|owner|user|client) (report|complain|suspect)",
    r"\bsent in (for|because)|\b(repaired|adjusted|replaced) (after|because|following)",
)
# After one of these, the clause has left the past, as in 上次修理后渗漏 or "previously sound meter fails".
END_OF_PAST = _any_of(r"后|却|而|经检|的表|\b(fails|leaks|is|are|does)\b")
# These say that an earlier fault is still there, as 仍 (still) and 属实 (confirmed) do.
PERSISTS = _any_of(
    r"仍|依[然旧]|还是|再次|同样|也是|一样|照旧|属实|确[有实认]|(?<!不)存在",
    r"([未没]有?能?|无法)(解决|修|排除|处理|消除|改善|更换|整改)|不排除",
    r"\b(still|again|persists?|remains?|confirmed|same|too|also|unresolved)\b",
    r"\bnot (yet |been )*(fixed|repaired|resolved)\b",
)
# These report a pass after work on the item, as 调整后合格 and 复检合格 (passed on retest) do.
RECOVERY = _any_of(
    r"(后|经[调维修]|复[检测验]|重[检测新]|再检|本次|现)[^,]{0,12}?"
    r"((?<!不)(合格|符合|正常|满足)|(?<![未不没])通过|[无不未]再?见?(渗|泄?漏))",
    r"\b(after|re-?test\w*|as[- ]left|now|then)\b[^,]{0,25}\b(pass(ed|es)?|ok|within)\b",
    r"\b(pass(ed|es)|ok|within \w+) (after|on re-?test|as[- ]left)|\b(adjusted|repaired) and passed",
)
# These name the first try, all of whose faults a later pass answers.
FIRST_TRY = _any_of(r"[首初][检测次]|第一次检定|\b(initially|at first)\b")
# These follow a defect at once, and report that it was put right.
MENDED = _any_of(
    r"[^,。;]{0,3},?现?已经?(修复|修好|处理|紧固|解决|清理|更?换|(排除|消除)(?![一-鿿]))",
    r"(排除|修复)后|送修,维?修理?后",
    r"( [a-z]+){0,3},? (fixed|repaired|replaced|tightened|cured|cleared|rectified)\b",
)
# With one of these, a pass or a repair is still to come, or is that of something else.
NOT_YET = _any_of(
    r"[待需须应拟将若如]|建议|方[可能]|才[可能]|其[余他它]|另",
    r"\b(not|must|should|shall|will|to be|until|once|if|needs?|pending|other\w*)\b",
)

# ---- Rules and instructions, which say nothing about this test

# What follows one of these depends on a condition, as after 若 (if) or in 有渗漏时应停止 (stop if it leaks).
CONDITION = _any_of(
    r"若(?!干)|如(果|有|遇|发|出现|需|不|未)|(^|[,:])如(?![下图上前实])|凡(?!尔)|一旦|任何?一",
    r"(封|修理|期|超出)[^,]{0,8}[后则即时](?=本?证书|[应须])",
    r"(超过|超出|大于|小于|不足|有|出现|发现|不合格|不符合)[^,]*(时|者|的(?=,))"
    r"(?=,?(应|须|则|[判视]为|一律|该次|发给|出具|不再|按))",
    r"\b(if|unless|in case|whenever|should any)\b|\bwhen\b(?=.*\b(shall|must)\b)",
)
# A clause that is only a condition, or that names the wetting run, leaves what follows from it to the next clause.
OPEN_CONDITION = _any_of(
    r"(?!.*([应须需请则即判]|无效|作废|不计))((注\d?:)?(若|如|凡|一旦)|.*[时者的]$|注\d?:.*润湿)",
    r"(note: )?(if|unless|when|whenever|in case)\b|note: (?!.*count).*\bwet",
)
# One of these makes a rule of its clause, wherever that stands.
RULE = _any_of(
    # It says what to do with any such case, as in 作废的数据应划去 (strike out void data).
    r"(作废|无效|剔除|异常|离群|可疑|不合格|不符合|错误?|渗漏|超差|不用)的?(者|时|处|项目?|数据|记录|读数|值|品|栏目|流量计)?"
    r"(?<=[的者时处项目据录数值品计])(应(?!该?[为是改])|[均都]应|须|则|一律|不[得再予]|按|发给|出具|请?划)",
    r"(剔除|作废|记错)(应|须)|[前时]应|到期前|超过有效期不得|[打划画][×x√✓]|用.表示|超差判为|准则",
    r"^(note: )?(any|all|rejected|void\w*|discarded|outliers|failed|meters that)\b.*\b(shall|must|should|are to|get)\b",
    r"^(note: )?(strike|cross|mark) ",
    # It says when a document is void, as in 涂改无效 (void if altered).
    r"(涂改|拆封|复[印制]|[未无].{0,6}(章|签[字名]|核验|批准)).?(无效|作废)",
    r"\b(void|invalid|not valid) (if|unless|without|when)\b|\bunsigned",
    # It says that runs of a certain kind never count.
    r"润湿(量器|用)?的?(测量|数据|读数|运行)|\b(wetting|trial|flushing|warm-up) runs (are|do)\b",
)
# A template's notes are labelled or numbered like this. In such a note, each of the next words makes an instruction.
NOTE_LABEL = _any_of(r"(注|说明|注意(事项)?|填[写表]说明|要求|notes?|n\.?b\.?)\s*,?\d?\s*:|\d[.、](?!\d)")
INSTRUCTION = _any_of(
    r"(的|出现|发现|误差)[^,]{0,5}(应(?!该?[为是改])|须)|不得(删|随意)|则|立即|一律|以上的|(?<![为是])润湿",
    r"([应须][予当]?|(?<![不许])可予?以?)(剔除|作废|舍[去弃]|重[做测]|划[掉去]|删除)",
    r"(有|出现|未|超|不稳|异常|中断|期间|稳定前|[试预]运行|排气|调试|冲洗)[^,]{0,12}的(测量|数据|读数|记录|结果)",
    r"[试预]运行(数据|不)|时[在划杠]|用[^,]{1,4}(标[出注记]|划[掉去])|时间不计",
    r"\b(any|wet(s|ting))\b|s\b[^,]* (shall|must|should|are to)\b",
)
# A clause about something that has happened, or about one run, is no rule.
HAPPENED = _any_of(
    r"[已了]|[本此这][次台页]|该表|本表(?!格|涂改)|本记录应|第\s*\d|第[二三四五]|(以上|上述|[该此])数据|全部",
    r"\b(was|were|this (meter|test|run)|runs? \d)\b",
)
