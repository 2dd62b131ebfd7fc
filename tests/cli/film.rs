//! `record`, with no display.

use crate::*;

/// A picture as rows of RGB.
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Every frame that ffmpeg reads with these input options.
    pub fn read(input: &[&str], width: usize, height: usize) -> Vec<Self> {
        let output = Command::new("ffmpeg")
            .args(["-v", "error"])
            .args(input)
            .args(["-f", "rawvideo", "-pix_fmt", "rgb24", "-"])
            .output();
        let frame = |bytes: &[u8]| Self { width, pixels: bytes.as_chunks().0.to_vec() };
        expect(output.unwrap(), 0).stdout.chunks(3 * width * height).map(frame).collect()
    }

    /// The share of the pixels in a band of rows, given as shares of the height, that pass `test`.
    pub fn share(&self, from: f64, to: f64, test: impl Fn([i32; 3]) -> bool) -> f64 {
        let row =
            |share: f64| (share * (self.pixels.len() / self.width) as f64) as usize * self.width;
        let band = &self.pixels[row(from)..row(to)];
        band.iter().filter(|pixel| test(pixel.map(i32::from))).count() as f64 / band.len() as f64
    }

    #[track_caller]
    pub fn assert_shows_road_and_hud(&self) {
        assert!(self.shows_road_and_hud());
    }

    pub fn shows_road_and_hud(&self) -> bool {
        let asphalt = self.share(0.1, 0.7, |[r, g, b]| {
            (55..125).contains(&r) && (r - g).abs() < 10 && (r - b).abs() < 20
        });
        let grass = self.share(0.1, 0.7, |[r, g, b]| g > r + 15 && g > b + 30);
        let bus = self.share(0.1, 0.7, |[r, g, b]| r > 150 && r > g + 40 && g > b + 60);
        let caption = self.share(0.0, 0.16, |[r, g, b]| r < 50 && g < 58 && (40..72).contains(&b));
        let plots = self.share(0.8, 0.92, |pixel| pixel.iter().all(|channel| *channel > 232));
        asphalt > 0.04 && grass > 0.1 && bus > 0.0005 && caption > 0.03 && plots > 0.5
    }
}

pub fn probe(desk: &Desk, name: &str) -> serde_json::Value {
    let output = Command::new("ffprobe")
        .args("-v error -count_frames -show_streams -of json".split(' '))
        .arg(desk.path(name))
        .output();
    serde_json::from_slice::<serde_json::Value>(&expect(output.unwrap(), 0).stdout).unwrap()
        ["streams"][0]
        .clone()
}

pub fn frames(desk: &Desk, name: &str, width: usize, height: usize) -> Vec<Picture> {
    Picture::read(&["-i", desk.path(name).to_str().unwrap()], width, height)
}

#[test]
fn a_film_has_the_codec_size_rate_and_frames_asked_for_and_is_whole_from_the_first() {
    let desk = Desk::new();
    desk.ok("record mixed_fleet --out a.mp4 --from 26 --to 27 --fps 12 --size 640x360");
    let stream = probe(&desk, "a.mp4");
    for (key, value) in [
        ("codec_name", "h264"),
        ("pix_fmt", "yuv420p"),
        ("r_frame_rate", "12/1"),
        ("nb_read_frames", "12"),
        ("color_space", "bt709"),
        ("color_primaries", "bt709"),
        ("color_transfer", "bt709"),
    ] {
        assert_eq!(stream[key], value);
    }
    assert!(stream["width"] == 640 && stream["height"] == 360);
    let bytes = std::fs::read(desk.path("a.mp4")).unwrap();
    let place = |name: &[u8]| bytes.windows(4).position(|window| window == name).unwrap();
    assert!(place(b"moov") < place(b"mdat"), "the index must come first");

    let film = frames(&desk, "a.mp4", 640, 360);
    let apart = |a: &Picture, b: &Picture| {
        a.pixels
            .iter()
            .flatten()
            .zip(b.pixels.iter().flatten())
            .map(|(a, b)| f64::from(a.abs_diff(*b)))
            .sum::<f64>()
            / (640.0 * 360.0 * 3.0)
    };
    film.iter().for_each(Picture::assert_shows_road_and_hud);
    assert!(film.windows(2).all(|pair| apart(&pair[0], &pair[1]) > 1.0));
    // A still of the same moment is the same picture, so the colours are right and frames do not
    // depend on their past.
    desk.ok("record mixed_fleet --out still.png --from 26.5 --size 640x360");
    let still = &frames(&desk, "still.png", 640, 360)[0];
    assert!(
        apart(still, &film[6]) < 3.5
            && apart(still, &film[6]) < 0.8 * apart(still, &film[5]).min(apart(still, &film[7]))
    );
}

#[test]
fn other_formats_odd_sizes_and_odd_names_work() {
    let desk = Desk::new();
    desk.ok("run first_look --out run");
    let quick = "--to 0.5 --fps 10 --size 161x91 --quality light --out";
    for (name, codec, width) in
        [("-my film: 1.mp4", "h264", 162), ("a.webm", "vp9", 162), ("a.gif", "gif", 161)]
    {
        expect(desk.command(&format!("record run {quick}")).arg(name).output().unwrap(), 0);
        let stream = probe(&desk, name);
        assert!(
            stream["codec_name"] == codec
                && stream["width"] == width
                && stream["nb_read_frames"] == "5",
            "{stream}"
        );
    }
    desk.refuses(&format!("record run {quick} a.gif"), &["--force"]);
    desk.refuses(&format!("record run {quick} a.avi"), &[".mp4"]);

    let without_ffmpeg = |out: &str| {
        desk.command(&format!("record run {quick} {out}")).env("PATH", "").output().unwrap()
    };
    assert!(
        String::from_utf8_lossy(&expect(without_ffmpeg("b.mp4"), 1).stderr)
            .contains("install ffmpeg")
    );
    expect(without_ffmpeg("frames/f###.png"), 0);
    assert!(
        desk.path("frames/f004.png").exists()
            && std::fs::read_dir(desk.path("frames")).unwrap().count() == 5
    );
}

#[cfg(unix)]
#[test]
fn a_failed_encoder_leaves_the_old_film_and_an_interrupt_leaves_a_playable_one() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    desk.write("bin/ffmpeg", "#!/bin/sh\necho 'No space left on device' >&2\nexit 1\n");
    std::fs::set_permissions(desk.path("bin/ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    desk.write("old.mp4", "precious");
    let failed = desk
        .command("record first_look --out old.mp4 --size 160x90 --force")
        .env("PATH", desk.path("bin"))
        .output();
    assert!(String::from_utf8_lossy(&expect(failed.unwrap(), 1).stderr).contains("No space left"));
    assert_eq!(desk.read("old.mp4"), "precious");

    let log = std::fs::File::create(desk.path("log")).unwrap();
    let mut child = desk
        .command("record long_platoon --out new.mp4 --size 160x90 --quality light")
        .stderr(log)
        .spawn()
        .unwrap();
    wait_until("it reports progress", || desk.read("log").contains("% done"));
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(frames(&desk, "new.mp4", 160, 90).len() > 10);
    assert!(
        std::fs::read_dir(desk.path("")).unwrap().all(|entry| !entry
            .unwrap()
            .file_name()
            .to_string_lossy()
            .starts_with('.'))
    );
}

#[cfg(unix)]
#[test]
fn an_ffmpeg_without_libx264_still_makes_an_mp4() {
    use std::os::unix::fs::PermissionsExt;
    let (desk, path) = (Desk::new(), std::env::var("PATH").unwrap());
    let script = format!(
        "#!/bin/sh\ncase \"$*\" in *264*) echo 'Unknown encoder' >&2; exit 1;; \
         esac\nPATH='{path}' exec ffmpeg \"$@\"\n"
    );
    desk.write("bin/ffmpeg", script);
    std::fs::set_permissions(desk.path("bin/ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = desk
        .command("record first_look --out a.mp4 --to 0.3 --fps 10 --size 160x90 --quality light");
    let said = expect(command.env("PATH", desk.path("bin")).output().unwrap(), 0).stderr;
    assert!(String::from_utf8_lossy(&said).contains("cannot use libx264"));
    assert!(
        probe(&desk, "a.mp4")["codec_name"] == "mpeg4"
            && frames(&desk, "a.mp4", 160, 90).len() == 3
    );
}

#[test]
fn a_card_a_logo_and_subtitles_are_where_the_storyboard_puts_them() {
    let desk = Desk::new();
    let logo = ["-v", "error", "-f", "lavfi", "-i", "color=0xff00ff:64x32", "-frames:v", "1"];
    expect(Command::new("ffmpeg").args(logo).arg(desk.path("logo.png")).output().unwrap(), 0);
    let shots = r#"(title: "One", caption: "two", hold: 1), (until: 1, caption: "a <b> & c"), (until: 1.5, speed: 0.5), (until: 2, caption: "")"#;
    desk.write("s.ron", format!("(vehicles: [(), ()], logo: \"logo.png\", storyboard: [{shots}])"));
    let record = "record s.ron --out a.mp4 --fps 2 --size 320x180 --quality light";
    desk.ok(&format!("{record} --subtitles a.vtt"));
    let wanted = "WEBVTT\n\n1\n00:00:00.000 --> 00:00:01.000\nOne\ntwo\n\n2\n00:00:01.000 --> \
                  00:00:03.000\na &lt;b&gt; &amp; c\n\n";
    assert_eq!(desk.read("a.vtt"), wanted);
    let film = frames(&desk, "a.mp4", 320, 180);
    let (dark, magenta) =
        (|[r, g, b]: [i32; 3]| r + g + b < 150, |[r, g, b]: [i32; 3]| r > 200 && b > 200 && g < 80);
    assert!(
        film.len() == 8
            && film[0].share(0.0, 1.0, dark) > 0.85
            && film[3].share(0.0, 1.0, dark) < 0.2
    );
    assert!(film[0].share(0.2, 0.5, magenta) > 0.03 && film[3].share(0.08, 0.2, magenta) > 0.02);

    desk.refuses(&format!("{record} --force --subtitles a.txt"), &[".srt"]);
    desk.write("logo.png", "no picture");
    desk.refuses(&format!("{record} --force"), &["logo.png", "PNG"]);
    desk.write("s.ron", "(vehicles: [(model: \"lost.glb\")])");
    desk.refuses(&format!("{record} --force"), &["lost.glb"]);
}

#[test]
fn every_weather_draws_in_every_quality_and_headlights_light_the_road_at_night() {
    let desk = Desk::new();
    desk.write("s.ron", "(vehicles: [()], scenery: Plain)");
    for quality in ["light", "high"] {
        let [day, night, rain] = ["day", "night", "rain"].map(|weather| {
            let view = "--camera driver --plots --overlays --size 320x180 --force";
            desk.ok(&format!(
                "record s.ron --out a.png {view} --quality {quality} --weather {weather}"
            ));
            frames(&desk, "a.png", 320, 180).remove(0)
        });
        let sky = |picture: &Picture| picture.pixels[30 * 320 + 200];
        assert!(
            sky(&day)[2] > 200 && sky(&night)[2] < 90 && sky(&rain)[2] - sky(&rain)[0] < 35,
            "{quality}"
        );
        let [lit, unlit] = [165, 250].map(|column| night.pixels[112 * 320 + column][0]);
        assert!(lit > 55 && unlit < 45, "{quality}: {lit}, {unlit}");
    }
}

#[test]
fn each_kind_of_stimulus_is_in_the_film_from_its_event_on() {
    let desk = Desk::new();
    let mounts = [
        "Verge(position: 22)",
        "Gantry(position: 45)",
        "Back(vehicle: 0)",
        "Cluster",
        "Windscreen",
    ];
    let colours = [[255, 0, 255], [0, 255, 255], [255, 255, 0], [0, 0, 255], [0, 255, 0]];
    let (mut stimuli, mut events) = (String::new(), String::new());
    for (index, (on, colour)) in mounts.iter().zip(colours).enumerate() {
        let source = format!("color=0x{:02x}{:02x}{:02x}:s=30x20", colour[0], colour[1], colour[2]);
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-v", "error", "-f", "lavfi", "-i", &source, "-frames:v", "1"]);
        expect(ffmpeg.arg(desk.path(&format!("{index}.png"))).output().unwrap(), 0);
        stimuli += &format!("(name: \"s{index}\", on: {on}, text: \"<a> & b\"),");
        events +=
            &format!("(time: 0.5, action: Show(stimulus: \"s{index}\", image: \"{index}.png\")),");
    }
    desk.write(
        "s.ron",
        format!(
            "(duration: 1, speed: 0, physics: Road, seat: 1, vehicles: [(), (standstill: 7)], stimuli: [{stimuli}], \
             events: [{events}], opening: (camera: Driver, follow: 1, plots: [], overlays: []))"
        ),
    );
    desk.ok(
        "record s.ron --out a.mp4 --from 0.25 --to 0.75 --fps 8 --size 640x360 --quality light",
    );
    let frames = frames(&desk, "a.mp4", 640, 360);
    for colour in colours {
        let is_it = |pixel: [i32; 3]| (0..3).all(|part| (pixel[part] - colour[part]).abs() < 50);
        let shown: Vec<bool> =
            frames.iter().map(|frame| frame.share(0.0, 1.0, is_it) > 0.001).collect();
        assert_eq!(shown, [false, false, false, true], "{colour:?}");
    }
    desk.write("3.png", "not an image");
    desk.refuses("record s.ron --out b.png", &["3.png", "PNG"]);
}

#[test]
fn a_pinned_camera_stays_while_the_platoon_drives_off() {
    let desk = Desk::new();
    desk.write(
        "a.ron",
        "(duration: 40, scenery: Plain, vehicles: [(preset: Truck), (preset: Bus)])",
    );
    let still = |time: u32, flags: &str| {
        let bare = "--no-title --no-clock --overlays --plots --size 320x180 --quality light";
        desk.ok(&format!(
            "record a.ron --out a.png --force --from {time} {bare} --camera map {flags}"
        ));
        frames(&desk, "a.png", 320, 180).remove(0).pixels
    };
    let [start, late, later] = [0, 30, 35].map(|time| still(time, "--pin 0,0"));
    assert!(start != late && late == later && still(30, "") != late);
    desk.refuses("record a.ron --out b.png --camera chase --pin 0,0", &["pin"]);
}

#[test]
fn a_slide_is_16_to_9_in_the_unit_asked_for_and_nothing_is_untitled() {
    let desk = Desk::new();
    for name in ["close", "far"] {
        desk.write(
            &format!("{name}.ron"),
            "(duration: 4, speed: 25, vehicles: [(preset: Car), (preset: Bus)])",
        );
    }
    desk.ok("plot close.ron far.ron --slide --speed-unit km/h --names --out a.svg");
    let figure = desk.read("a.svg");
    for words in ["km/h", "Bus 1", "close", "far", "\n90\n"] {
        assert!(figure.contains(words), "{words}");
    }
    assert!(!figure.contains("untitled"));
    desk.ok("plot close.ron --slide --out a.png");
    let size = ["width", "height"].map(|side| probe(&desk, "a.png")[side].as_f64().unwrap());
    assert!((size[0] / size[1] - 16.0 / 9.0).abs() < 0.01, "{size:?}");
    desk.refuses("plot close.ron --slide --plots gap,speed,accel --out b.svg", &["slide"]);
}
