<scene version="3.0.0">
  <!-- Brushed gold, green glass and red lacquer on plinths. Try -D roughness=0.05. -->
  <default name="spp" value="64"/>
  <default name="roughness" value="0.3"/>

  <integrator type="volpath"><integer name="max_depth" value="12"/></integrator>
  <sensor type="perspective">
    <float name="fov" value="40"/>
    <transform name="to_world"><lookat origin="1.2, 2.3, 6.5" target="0, 1.05, 0" up="0, 1, 0"/></transform>
    <sampler type="independent"><integer name="sample_count" value="$spp"/></sampler>
    <film type="hdrfilm">
      <integer name="width" value="960"/>
      <integer name="height" value="640"/>
      <rfilter type="tent"/>
    </film>
  </sensor>

  <emitter type="constant"><rgb name="radiance" value="0.2, 0.24, 0.32"/></emitter>
  <shape type="rectangle" id="softbox">
    <transform name="to_world">
      <scale x="1.1" y="0.7"/>
      <lookat origin="-3, 5, 3" target="0, 1, 0" up="0, 1, 0"/>
    </transform>
    <emitter type="area"><rgb name="radiance" value="32, 28, 22"/></emitter>
  </shape>

  <bsdf type="twosided" id="plaster">
    <bsdf type="diffuse"><rgb name="reflectance" value="0.62, 0.58, 0.5"/></bsdf>
  </bsdf>
  <shape type="rectangle" id="floor">
    <transform name="to_world"><scale value="8"/><rotate x="1" angle="-90"/></transform>
    <bsdf type="roughplastic" id="tiles">
      <texture type="checkerboard" name="diffuse_reflectance">
        <rgb name="color0" value="0.5, 0.48, 0.44"/>
        <rgb name="color1" value="0.08, 0.1, 0.13"/>
        <transform name="to_uv"><rotate z="1" angle="45"/><scale value="12"/></transform>
      </texture>
    </bsdf>
  </shape>
  <shape type="rectangle" id="wall">
    <transform name="to_world"><scale x="8" y="2"/><translate y="2" z="-1.6"/></transform>
    <ref id="plaster"/>
  </shape>

  <shape type="shapegroup" id="plinth">
    <shape type="cube">
      <transform name="to_world"><scale x="0.48" y="0.05" z="0.48"/><translate y="0.05"/></transform>
      <ref id="plaster"/>
    </shape>
    <shape type="cylinder">
      <point name="p0" value="0, 0.1, 0"/>
      <point name="p1" value="0, 0.7, 0"/>
      <float name="radius" value="0.32"/>
      <ref id="plaster"/>
    </shape>
    <shape type="cube">
      <transform name="to_world"><scale x="0.42" y="0.04" z="0.42"/><translate y="0.74"/></transform>
      <ref id="plaster"/>
    </shape>
  </shape>
  <shape type="instance"><ref id="plinth"/><transform name="to_world"><translate x="-1.4"/></transform></shape>
  <shape type="instance"><ref id="plinth"/></shape>
  <shape type="instance"><ref id="plinth"/><transform name="to_world"><translate x="1.4"/></transform></shape>

  <shape type="sphere" id="gold ball">
    <float name="radius" value="0.5"/>
    <transform name="to_world"><rotate x="1" angle="-70"/><translate x="-1.4" y="1.28"/></transform>
    <bsdf type="roughconductor" id="gold">
      <string name="material" value="Au"/>
      <string name="distribution" value="ggx"/>
      <float name="alpha_u" value="0.08"/>
      <float name="alpha_v" value="$roughness"/>
    </bsdf>
  </shape>
  <shape type="sphere" id="glass ball">
    <point name="center" value="0, 1.281, 0"/>
    <float name="radius" value="0.5"/>
    <bsdf type="dielectric" id="glass"/>
    <medium type="homogeneous" name="interior">
      <rgb name="sigma_t" value="1.2, 0.15, 0.6"/>
      <rgb name="albedo" value="0"/>
    </medium>
  </shape>
  <shape type="sphere" id="lacquer ball">
    <point name="center" value="1.4, 1.28, 0"/>
    <float name="radius" value="0.5"/>
    <bsdf type="plastic" id="lacquer"><rgb name="diffuse_reflectance" value="0.6, 0.03, 0.02"/></bsdf>
  </shape>
</scene>
