<!-- Fruit, a vase and a candlestick on a table, by a window. -->
<scenefile>
  <globaldata>
    <ambientcoeff v="0.27"/>
    <diffusecoeff v="0.85"/>
    <specularcoeff v="0.8"/>
    <transparentcoeff v="1"/>
  </globaldata>

  <cameradata>
    <pos x="0.9" y="3.3" z="8.6"/>
    <focus x="0" y="1.02" z="0"/>
    <up x="0" y="1" z="0"/>
    <heightangle v="29"/>
    <aperture v="0.16"/>
    <focallength v="8.3"/>
  </cameradata>

  <!-- A window to the left, and a cool fill from the right. -->
  <lightdata>
    <id v="0"/>
    <type v="area"/>
    <color r="1.08" g="1" b="0.88"/>
    <position x="-6.5" y="7" z="5.5"/>
    <direction x="1" y="-0.9" z="-0.9"/>
    <width v="1.6"/>
    <height v="1.6"/>
  </lightdata>
  <lightdata>
    <id v="1"/>
    <type v="directional"/>
    <color r="0.12" g="0.14" b="0.19"/>
    <direction x="-0.5" y="-0.6" z="-1"/>
  </lightdata>

  <object type="tree" name="orange">
    <transblock>
      <scale x="0.74" y="0.7" z="0.74"/>
      <object type="primitive" name="sphere">
        <diffuse r="1" g="0.47" b="0.04"/>
        <ambient r="1" g="0.47" b="0.04"/>
        <specular r="0.3" g="0.3" b="0.3"/>
        <shininess v="22"/>
        <bumpmap file="still-life/peel.png" u="2" v="2"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.345" z="0"/>
      <scale x="0.07" y="0.03" z="0.07"/>
      <object type="primitive" name="sphere">
        <diffuse r="0.25" g="0.33" b="0.08"/>
        <ambient r="0.25" g="0.33" b="0.08"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="apple">
    <transblock>
      <scale x="0.7" y="0.63" z="0.7"/>
      <object type="primitive" name="sphere">
        <diffuse r="0.76" g="0.07" b="0.07"/>
        <ambient r="0.76" g="0.07" b="0.07"/>
        <specular r="0.6" g="0.6" b="0.6"/>
        <shininess v="50"/>
        <reflective r="0.04" g="0.04" b="0.04"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0.02" y="0.37" z="0"/>
      <rotate x="0" y="0" z="1" angle="-14"/>
      <scale x="0.025" y="0.16" z="0.025"/>
      <object type="primitive" name="cylinder">
        <diffuse r="0.25" g="0.15" b="0.06"/>
        <ambient r="0.25" g="0.15" b="0.06"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0.15" y="0.42" z="0"/>
      <rotate x="0" y="0" z="1" angle="22"/>
      <scale x="0.26" y="0.02" z="0.13"/>
      <object type="primitive" name="sphere">
        <diffuse r="0.2" g="0.48" b="0.12"/>
        <ambient r="0.2" g="0.48" b="0.12"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="lime">
    <transblock>
      <scale x="0.66" y="0.52" z="0.52"/>
      <object type="primitive" name="sphere">
        <diffuse r="0.62" g="0.72" b="0.14"/>
        <ambient r="0.62" g="0.72" b="0.14"/>
        <specular r="0.35" g="0.35" b="0.35"/>
        <shininess v="30"/>
      </object>
    </transblock>
    <transblock>
      <scale x="0.74" y="0.2" z="0.2"/>
      <object type="primitive" name="sphere">
        <diffuse r="0.62" g="0.72" b="0.14"/>
        <ambient r="0.62" g="0.72" b="0.14"/>
        <specular r="0.35" g="0.35" b="0.35"/>
        <shininess v="30"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="grape">
    <transblock>
      <scale x="0.25" y="0.215" z="0.215"/>
      <object type="primitive" name="sphere">
        <diffuse r="0.3" g="0.08" b="0.33"/>
        <ambient r="0.3" g="0.08" b="0.33"/>
        <specular r="0.55" g="0.55" b="0.55"/>
        <shininess v="45"/>
        <reflective r="0.03" g="0.03" b="0.03"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="grapes">
    <transblock><translate x="0.008" y="0.108" z="-0.329"/><rotate x="0" y="1" z="0" angle="-15"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="-0.01" y="0.108" z="-0.101"/><rotate x="0" y="1" z="0" angle="-34"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="-0.003" y="0.108" z="0.12"/><rotate x="0" y="1" z="0" angle="-26"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="-0.01" y="0.108" z="0.329"/><rotate x="0" y="1" z="0" angle="11"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.222" y="0.108" z="-0.308"/><rotate x="0" y="1" z="0" angle="-31"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.219" y="0.108" z="-0.113"/><rotate x="0" y="1" z="0" angle="-34"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.207" y="0.108" z="0.105"/><rotate x="0" y="1" z="0" angle="8"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.224" y="0.108" z="0.334"/><rotate x="0" y="1" z="0" angle="15"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.425" y="0.108" z="-0.209"/><rotate x="0" y="1" z="0" angle="24"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.445" y="0.108" z="0.009"/><rotate x="0" y="1" z="0" angle="-39"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.425" y="0.108" z="0.208"/><rotate x="0" y="1" z="0" angle="20"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.671" y="0.108" z="-0.104"/><rotate x="0" y="1" z="0" angle="21"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.655" y="0.108" z="0.117"/><rotate x="0" y="1" z="0" angle="2"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.876" y="0.108" z="0"/><rotate x="0" y="1" z="0" angle="-22"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.107" y="0.27" z="-0.202"/><rotate x="0" y="1" z="0" angle="22"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.104" y="0.27" z="-0.009"/><rotate x="0" y="1" z="0" angle="-33"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.098" y="0.27" z="0.22"/><rotate x="0" y="1" z="0" angle="-39"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.327" y="0.265" z="-0.216"/><rotate x="0" y="1" z="0" angle="-20"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.348" y="0.265" z="0.002"/><rotate x="0" y="1" z="0" angle="-3"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.322" y="0.265" z="0.203"/><rotate x="0" y="1" z="0" angle="25"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.547" y="0.26" z="-0.1"/><rotate x="0" y="1" z="0" angle="-9"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.564" y="0.26" z="0.106"/><rotate x="0" y="1" z="0" angle="0"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.221" y="0.42" z="-0.117"/><rotate x="0" y="1" z="0" angle="30"/><object type="master" name="grape"/></transblock>
    <transblock><translate x="0.229" y="0.42" z="0.116"/><rotate x="0" y="1" z="0" angle="-5"/><object type="master" name="grape"/></transblock>
    <transblock>
      <translate x="-0.16" y="0.27" z="0"/>
      <rotate x="0" y="0" z="1" angle="70"/>
      <scale x="0.035" y="0.4" z="0.035"/>
      <object type="primitive" name="cylinder">
        <diffuse r="0.25" g="0.15" b="0.06"/>
        <ambient r="0.25" g="0.15" b="0.06"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="bowl of fruit">
    <transblock>
      <scale x="1.3" y="1.3" z="1.3"/>
      <object type="primitive" name="mesh" meshfile="still-life/bowl.obj">
        <diffuse r="0.93" g="0.91" b="0.86"/>
        <ambient r="0.93" g="0.91" b="0.86"/>
        <specular r="0.5" g="0.5" b="0.5"/>
        <shininess v="90"/>
        <reflective r="0.07" g="0.07" b="0.07"/>
      </object>
    </transblock>
    <transblock><translate x="-0.5" y="0.75" z="0.28"/><object type="master" name="orange"/></transblock>
    <transblock><translate x="0.26" y="0.72" z="0.48"/><rotate x="1" y="0" z="0" angle="18"/><object type="master" name="apple"/></transblock>
    <transblock><translate x="0.56" y="0.78" z="-0.2"/><rotate x="0" y="0" z="1" angle="-30"/><object type="master" name="orange"/></transblock>
    <transblock><translate x="-0.25" y="0.66" z="-0.5"/><object type="master" name="lime"/></transblock>
    <transblock><translate x="-0.04" y="1.2" z="-0.06"/><rotate x="0" y="0" z="1" angle="12"/><object type="master" name="apple"/></transblock>
  </object>

  <object type="tree" name="candle">
    <transblock>
      <translate x="0" y="0.03" z="0"/>
      <scale x="0.8" y="0.06" z="0.8"/>
      <object type="primitive" name="cylinder">
        <diffuse r="0.42" g="0.28" b="0.07"/>
        <ambient r="0.42" g="0.28" b="0.07"/>
        <specular r="1" g="0.85" b="0.5"/>
        <shininess v="40"/>
        <reflective r="0.62" g="0.45" b="0.16"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.23" z="0"/>
      <scale x="0.66" y="0.34" z="0.66"/>
      <object type="primitive" name="cone">
        <diffuse r="0.42" g="0.28" b="0.07"/>
        <ambient r="0.42" g="0.28" b="0.07"/>
        <specular r="1" g="0.85" b="0.5"/>
        <shininess v="40"/>
        <reflective r="0.62" g="0.45" b="0.16"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.6" z="0"/>
      <scale x="0.11" y="0.8" z="0.11"/>
      <object type="primitive" name="cylinder">
        <diffuse r="0.42" g="0.28" b="0.07"/>
        <ambient r="0.42" g="0.28" b="0.07"/>
        <specular r="1" g="0.85" b="0.5"/>
        <shininess v="40"/>
        <reflective r="0.62" g="0.45" b="0.16"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.58" z="0"/>
      <scale x="0.26" y="0.22" z="0.26"/>
      <object type="primitive" name="sphere">
        <diffuse r="0.42" g="0.28" b="0.07"/>
        <ambient r="0.42" g="0.28" b="0.07"/>
        <specular r="1" g="0.85" b="0.5"/>
        <shininess v="40"/>
        <reflective r="0.62" g="0.45" b="0.16"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.93" z="0"/>
      <rotate x="1" y="0" z="0" angle="180"/>
      <scale x="0.44" y="0.2" z="0.44"/>
      <object type="primitive" name="cone">
        <diffuse r="0.42" g="0.28" b="0.07"/>
        <ambient r="0.42" g="0.28" b="0.07"/>
        <specular r="1" g="0.85" b="0.5"/>
        <shininess v="40"/>
        <reflective r="0.62" g="0.45" b="0.16"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="1.5" z="0"/>
      <scale x="0.19" y="0.95" z="0.19"/>
      <object type="primitive" name="cylinder">
        <diffuse r="0.95" g="0.89" b="0.72"/>
        <ambient r="0.95" g="0.89" b="0.72"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="10"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="2.02" z="0"/>
      <scale x="0.018" y="0.1" z="0.018"/>
      <object type="primitive" name="cylinder">
        <diffuse r="0.05" g="0.05" b="0.05"/>
        <ambient r="0.05" g="0.05" b="0.05"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="red book">
    <transblock>
      <translate x="0" y="0.015" z="0"/>
      <scale x="1.7" y="0.03" z="1.2"/>
      <object type="primitive" name="cube">
        <diffuse r="0.5" g="0.1" b="0.08"/>
        <ambient r="0.5" g="0.1" b="0.08"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="12"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.13" z="0"/>
      <scale x="1.62" y="0.2" z="1.12"/>
      <object type="primitive" name="cube">
        <diffuse r="0.93" g="0.88" b="0.74"/>
        <ambient r="0.93" g="0.88" b="0.74"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.245" z="0"/>
      <scale x="1.7" y="0.03" z="1.2"/>
      <object type="primitive" name="cube">
        <diffuse r="0.5" g="0.1" b="0.08"/>
        <ambient r="0.5" g="0.1" b="0.08"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="12"/>
      </object>
    </transblock>
    <transblock>
      <translate x="-0.84" y="0.13" z="0"/>
      <scale x="0.04" y="0.256" z="1.204"/>
      <object type="primitive" name="cube">
        <diffuse r="0.5" g="0.1" b="0.08"/>
        <ambient r="0.5" g="0.1" b="0.08"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="12"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="green book">
    <transblock>
      <translate x="0" y="0.015" z="0"/>
      <scale x="1.7" y="0.03" z="1.2"/>
      <object type="primitive" name="cube">
        <diffuse r="0.1" g="0.3" b="0.22"/>
        <ambient r="0.1" g="0.3" b="0.22"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="12"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.13" z="0"/>
      <scale x="1.62" y="0.2" z="1.12"/>
      <object type="primitive" name="cube">
        <diffuse r="0.93" g="0.88" b="0.74"/>
        <ambient r="0.93" g="0.88" b="0.74"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="0.245" z="0"/>
      <scale x="1.7" y="0.03" z="1.2"/>
      <object type="primitive" name="cube">
        <diffuse r="0.1" g="0.3" b="0.22"/>
        <ambient r="0.1" g="0.3" b="0.22"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="12"/>
      </object>
    </transblock>
    <transblock>
      <translate x="-0.84" y="0.13" z="0"/>
      <scale x="0.04" y="0.256" z="1.204"/>
      <object type="primitive" name="cube">
        <diffuse r="0.1" g="0.3" b="0.22"/>
        <ambient r="0.1" g="0.3" b="0.22"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="12"/>
      </object>
    </transblock>
  </object>

  <object type="tree" name="root">
    <!-- The table and the wall -->
    <transblock>
      <translate x="0" y="-0.15" z="0.4"/>
      <scale x="11" y="0.3" z="6"/>
      <object type="primitive" name="cube">
        <diffuse r="0.6" g="0.38" b="0.2"/>
        <ambient r="0.58" g="0.36" b="0.19"/>
        <specular r="0.15" g="0.15" b="0.15"/>
        <shininess v="30"/>
        <reflective r="0.07" g="0.07" b="0.07"/>
        <texture file="still-life/wood.png" u="1" v="1"/>
        <blend v="0.9"/>
      </object>
    </transblock>
    <transblock>
      <translate x="0" y="2.7" z="-2.7"/>
      <scale x="11" y="6" z="0.2"/>
      <object type="primitive" name="cube">
        <diffuse r="0.3" g="0.38" b="0.4"/>
        <ambient r="0.3" g="0.38" b="0.4"/>
      </object>
    </transblock>
    <transblock>
      <translate x="-0.2" y="0.004" z="0.45"/>
      <rotate x="0" y="1" z="0" angle="-17"/>
      <scale x="3.4" y="0.008" z="2.6"/>
      <object type="primitive" name="cube">
        <diffuse r="0.75" g="0.77" b="0.8"/>
        <ambient r="0.62" g="0.66" b="0.74"/>
        <texture file="still-life/cloth.png" u="9.375" v="7.375"/>
        <blend v="0.9"/>
      </object>
    </transblock>
    <!-- What stands on it -->
    <transblock><translate x="-0.25" y="0.008" z="0"/><object type="master" name="bowl of fruit"/></transblock>
    <transblock>
      <translate x="-1.85" y="0" z="-1.2"/>
      <scale x="2.75" y="2.75" z="2.75"/>
      <object type="primitive" name="mesh" meshfile="still-life/vase.obj">
        <diffuse r="0.05" g="0.17" b="0.52"/>
        <ambient r="0.05" g="0.17" b="0.52"/>
        <specular r="0.9" g="0.9" b="0.9"/>
        <shininess v="120"/>
        <reflective r="0.12" g="0.12" b="0.12"/>
      </object>
    </transblock>
    <transblock><translate x="1.95" y="0" z="-1.05"/><rotate x="0" y="1" z="0" angle="-12"/><object type="master" name="green book"/></transblock>
    <transblock><translate x="1.9" y="0.26" z="-1.05"/><rotate x="0" y="1" z="0" angle="14"/><scale x="0.9" y="0.9" z="0.9"/><object type="master" name="red book"/></transblock>
    <transblock><translate x="1.9" y="0.494" z="-1.05"/><object type="master" name="candle"/></transblock>
    <transblock><translate x="-0.45" y="0.008" z="1.75"/><rotate x="0" y="1" z="0" angle="-18"/><object type="master" name="grapes"/></transblock>
    <transblock><translate x="-1.95" y="0.35" z="0.95"/><rotate x="1" y="0" z="1" angle="25"/><object type="master" name="orange"/></transblock>
    <transblock><translate x="-1.2" y="0.268" z="1.9"/><rotate x="0" y="1" z="0" angle="30"/><object type="master" name="lime"/></transblock>
    <transblock>
      <translate x="1.65" y="0.488" z="1.2"/>
      <scale x="0.96" y="0.96" z="0.96"/>
      <object type="primitive" name="sphere">
        <diffuse r="0" g="0" b="0"/>
        <ambient r="0" g="0" b="0"/>
        <specular r="1" g="1" b="1"/>
        <shininess v="200"/>
        <reflective r="0.1" g="0.1" b="0.1"/>
        <transparent r="0.88" g="0.92" b="0.9"/>
        <ior v="1.5"/>
      </object>
    </transblock>
  </object>
</scenefile>
