// The one surface shader: a mesh's own colours under a sun, a sky, headlights and haze. Each part is switched on only
// where it is needed, so that a software renderer can keep up.
//
// On an opaque mesh, a colour's alpha is not its opacity. On the ground it chooses the grain, from asphalt (0) to grass
// (1). Elsewhere it is the roughness, and 0 is a lamp.

#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::mesh_view_bindings::{view, clustered_lights}
#import bevy_pbr::clustered_forward as clusters
#import bevy_pbr::lighting::{D_GGX, V_SmithGGXCorrelated, F_Schlick, F_AB}
#import bevy_pbr::shadows::fetch_directional_shadow
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#import bevy_pbr::mesh_view_bindings::screen_space_ambient_occlusion_texture
#endif

struct Air {
    towards_sun: vec4<f32>,
    sun: vec4<f32>,
    // The light from everywhere, and the sky's own colours overhead and at the horizon.
    ambient: vec4<f32>,
    zenith: vec4<f32>,
    haze: vec4<f32>,
    // Where haze begins, one over the distance in which it then hides everything, and how brightly lamps shine.
    sight: vec4<f32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> air: Air;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var picture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var picture_sampler: sampler;

// What a mirror shows in this direction. A rough one blurs the horizon.
fn sky(direction: vec3<f32>, roughness: f32) -> vec3<f32> {
    let above = mix(air.haze.rgb, air.zenith.rgb, 1.0 - exp(-4.5 * max(direction.y, 0.0)));
    let land = air.haze.rgb * vec3(0.13, 0.17, 0.11);
    return mix(land, above, smoothstep(-0.02 - roughness, 0.02 + roughness, direction.y));
}

#ifdef HEADLIGHTS
// Each spot light is a pair of dipped headlights: a wide, flat beam. Of the light, only its place, heading and radius,
// which holds its strength, are used.
fn headlights(pixel: vec2<f32>, place: vec3<f32>, normal: vec3<f32>, depth: f32) -> f32 {
    let lights = clusters::unpack_clusterable_object_index_ranges(clusters::view_fragment_cluster_index(pixel, depth, false));
    var sum = 0.0;
    for (var i = lights.first_spot_light_index_offset; i < lights.first_reflection_probe_index_offset; i++) {
        let light = &clustered_lights.data[clusters::get_clusterable_object_id(i)];
        let way = place - (*light).position_radius.xyz;
        let heading = (*light).light_custom_data.xy;
        let ahead = dot(way.xz, heading);
        let aside = (way.x * heading.y - way.z * heading.x) / (0.9 + 0.17 * abs(ahead));
        let width = 1.0 / (1.0 + aside * aside);
        let dipped = saturate(1.0 - way.y / (0.9 + 0.035 * abs(ahead)));
        let fall = saturate(1.0 - ahead / (*light).range);
        let facing = saturate(normal.y + 0.6 * saturate(-dot(normal.xz, heading)));
        sum += (*light).position_radius.w * saturate(0.4 * ahead) * fall * fall * width * width * dipped * facing;
    }
    return min(sum, 1.3);
}
#endif

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    var colour = in.color.rgb;
    var roughness = in.color.a;
    var opacity = in.color.a;
    let to_eye = view.world_position - in.world_position.xyz;
    let distance = length(to_eye);
#ifdef GROUND
    let grain = textureSample(picture, picture_sampler, in.uv).rg;
    colour *= 2.0 * mix(grain.r, grain.g, in.color.a);
    roughness = 1.0;
#endif
#ifdef PICTURED
    let texel = textureSample(picture, picture_sampler, in.uv);
    colour *= texel.rgb;
    opacity *= texel.a;
#endif
#ifdef LAMP
    colour *= max(air.sight.z, 1.0);
#endif

#ifdef LIT
    let own_colour = colour;
    let normal = normalize(in.world_normal);
    let eye = to_eye / distance;
    let depth = (view.view_from_world * in.world_position).z;
    var sunlit = max(dot(normal, air.towards_sun.xyz), 0.0);
#ifdef SHADOWS
    sunlit *= fetch_directional_shadow(0u, in.world_position, normal, depth, in.position.xy);
#endif
    var open = 1.0;
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#ifndef TRANSLUCENT
    open = textureLoad(screen_space_ambient_occlusion_texture, vec2<i32>(in.position.xy), 0i).r;
    open = mix(open, 1.0, saturate(distance / 250.0));
#endif
#endif
    var light = air.sun.rgb * sunlit + air.ambient.rgb * ((0.85 + 0.15 * normal.y) * open);
#ifdef HEADLIGHTS
    light += vec3(1.0, 0.94, 0.8) * headlights(in.position.xy, in.world_position.xyz, normal, depth);
#endif
    colour *= light;
#ifdef WET
    let water = (1.0 - in.color.a) * saturate(2.6 - 3.6 * grain.r);
    let grazing = 1.0 - saturate(dot(normal, eye));
    colour = mix(colour * (1.0 - 0.5 * water), 0.55 * air.haze.rgb, water * 0.7 * pow(grazing, 8.0));
#endif
#ifdef GLOSS
    let mirrored = reflect(-eye, normal);
#ifdef PHYSICAL
    // A clear coat over the colour: microfacets for the sun, and the split-sum approximation for the sky.
    let half_way = normalize(eye + air.towards_sun.xyz);
    let towards = max(dot(normal, eye), 1e-3);
    let spread = max(roughness * roughness, 0.02);
    let facets = D_GGX(spread, saturate(dot(normal, half_way))) * V_SmithGGXCorrelated(spread, towards, sunlit);
    let glint = 3.14159 * facets * F_Schlick(0.04, 1.0, saturate(dot(eye, half_way))) * sunlit;
    let terms = F_AB(roughness, towards);
    let reflected = mix(0.16, 0.04, saturate(4.0 * roughness)) * terms.x + terms.y;
    colour = mix(colour, sky(mirrored, roughness) * open, reflected) + air.sun.rgb * min(glint, 3.0);
#else
    let glint = pow(max(dot(mirrored, air.towards_sun.xyz), 0.0), 24.0);
    colour += air.sun.rgb * (0.3 * glint * sunlit) + air.haze.rgb * (0.035 * smoothstep(-0.4, 0.6, mirrored.y));
#endif
#endif
#ifndef GROUND
#ifndef TRANSLUCENT
    colour = select(colour, max(colour, own_colour * air.sight.z), in.color.a < 0.01);
#endif
#endif
#endif

#ifdef HAZY
    colour = mix(colour, air.haze.rgb, saturate((distance - air.sight.x) * air.sight.y));
#endif
#ifdef TONE_MAPPED
    // The tone mapper takes away the sheen that it expects every surface to have. This adds just that, so that dark
    // colours come out as they do in the other qualities.
    let least = max(min(colour.r, min(colour.g, colour.b)), 0.0);
    colour += select(0.04, 0.4 * sqrt(least) - least, least < 0.04);
#endif
#ifdef TRANSLUCENT
    return vec4(colour, opacity);
#else
    return vec4(colour, 1.0);
#endif
}
