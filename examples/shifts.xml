<instance format="XCSP3" type="CSP">
  <variables>
    <array id="shift" size="[7]" note="0 is a day off, 1 an early shift, 2 a late one"> 0..2 </array>
  </variables>
  <constraints>
    <count id="two_days_off">
      <list> shift[] </list>
      <values> 0 </values>
      <condition> (eq,2) </condition>
    </count>
    <slide note="no early shift after a late one">
      <list> shift[] </list>
      <intension> imp(eq(%0,2),ne(%1,1)) </intension>
    </slide>
  </constraints>
</instance>
