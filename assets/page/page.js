// Loads the player and the scene, and keeps the page's address. `browser.rs` is the other half.
// The syntax is old on purpose: a browser that cannot run the player has still to say so.
(function () {
  "use strict";
  // Browsers limit how often an address may be changed, ms.
  var ADDRESS_EVERY = 500;
  // A page that is lower than this opens without its plots and sliders, px.
  var LOW = 480;
  // Finer pixels than this cost a phone much, and cannot be seen.
  var FINEST = 2;

  var cover = document.getElementById("cover");
  var status = document.getElementById("status");
  var progress = document.getElementById("progress");
  var canvas = document.getElementById("picture");
  var isEmbedded = window.top !== window.self;
  var hasFailed = false;

  function say(words) {
    if (!hasFailed) status.textContent = words;
  }

  function fail(words) {
    say(words);
    hasFailed = true;
    status.className = "failure";
    progress.hidden = true;
    cover.hidden = false;
  }

  // The name of what draws WebGL2 here, or null if nothing does.
  function renderer() {
    var gl = window.WebGL2RenderingContext && document.createElement("canvas").getContext("webgl2");
    if (!gl) return null;
    var about = gl.getExtension("WEBGL_debug_renderer_info");
    var name = String(gl.getParameter(about ? about.UNMASKED_RENDERER_WEBGL : gl.RENDERER));
    var release = gl.getExtension("WEBGL_lose_context");
    if (release) release.loseContext();
    return name;
  }

  function obstacle(graphics) {
    var advice = " Try a current Chrome, Edge, Firefox or Safari.";
    if (location.protocol === "file:") {
      return "This page was opened as a bare file, and a browser runs it only from a web host. " +
        "Copy its folder to one, or look at it with: headway publish SCENE --serve";
    } else if (!window.WebAssembly) {
      return "This browser cannot run the simulation: WebAssembly is missing or switched off." + advice;
    } else if (!window.DecompressionStream) {
      return "This browser is too old to run the simulation." + advice;
    } else if (graphics === null) {
      return "This browser cannot draw the simulation: WebGL2 is missing or switched off." + advice;
    }
    return null;
  }

  var loaded = 0;

  function showProgress(bytes) {
    var all = Number(document.body.dataset.bytes);
    loaded = Math.min(loaded + bytes, all);
    progress.value = loaded / all;
    say("Loading: " + (loaded / 1e6).toFixed(1) + " of " + (all / 1e6).toFixed(1) + " MB");
  }

  function download(name) {
    var count = new TransformStream({
      transform: function (chunk, out) {
        showProgress(chunk.length);
        out.enqueue(chunk);
      },
    });
    return fetch(name, { cache: "no-cache" }).then(function (response) {
      if (!response.ok) throw new Error("the host answers " + response.status);
      return new Response(response.body.pipeThrough(count)).arrayBuffer();
    }).catch(function (error) {
      throw new Error(name + " could not be loaded: " + error.message);
    });
  }

  // Some hosts have the browser unpack it already.
  function unpacked(buffer) {
    if (new Uint8Array(buffer)[0] !== 0x1f) return buffer;
    var stream = new Blob([buffer]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).arrayBuffer();
  }

  function script(name) {
    return new Promise(function (resolve, reject) {
      var element = document.createElement("script");
      element.src = name + "?" + document.body.dataset.edition;
      element.onload = resolve;
      element.onerror = function () { reject(new Error(name + " could not be loaded")); };
      document.body.appendChild(element);
    });
  }

  // The player sizes its canvas by the screen's own count of pixels, where the browser tells that.
  // An emulated phone tells another screen's, so it is then left to go by the ratio.
  function settlePixels() {
    return new Promise(function (resolve) {
      var observer = new ResizeObserver(function (entries) {
        var told = entries[0].devicePixelContentBoxSize;
        observer.disconnect();
        if (devicePixelRatio > FINEST) window.devicePixelRatio = FINEST;
        if (told && Math.abs(told[0].inlineSize - entries[0].contentRect.width * devicePixelRatio) > 2) {
          delete ResizeObserverEntry.prototype.devicePixelContentBoxSize;
        }
        resolve();
      });
      observer.observe(document.getElementById("stage"));
    });
  }

  var address = null;
  var timer = null;

  function keepAddress(latest) {
    address = latest;
    timer = timer || setTimeout(function () {
      timer = null;
      try {
        if (address !== null) history.replaceState(null, "", "#" + address);
      } catch (refusal) {
        // A frame in a sandbox has no address of its own.
      }
    }, ADDRESS_EVERY);
  }

  function toggleFullScreen() {
    if (document.fullscreenElement) document.exitFullscreen();
    else if (document.fullscreenEnabled) document.documentElement.requestFullscreen();
  }

  var awaitingReport = [];

  function hear(kind, text) {
    if (kind === "address") keepAddress(text);
    else if (kind === "ready") cover.hidden = !hasFailed;
    else if (kind === "fullscreen") toggleFullScreen();
    else if (kind === "report") awaitingReport.splice(0).forEach(function (resolve) { resolve(JSON.parse(text)); });
    else fail("The simulation has stopped: " + text);
  }

  // The player would swallow every key and every turn of the wheel. These stay the browser's.
  function shareInput() {
    function withhold(kind, isBrowsers) {
      window.addEventListener(kind, function (event) {
        if (isBrowsers(event)) event.stopPropagation();
      }, true);
    }
    withhold("keydown", function (event) {
      return event.ctrlKey || event.metaKey || event.altKey || /^(Tab|F([2-9]|1\d))$/.test(event.key);
    });
    withhold("wheel", function () { return isEmbedded && !document.hasFocus(); });
    // In a frame a finger scrolls the page around it, until it has tapped.
    var isTapped;
    function setTapped(now) {
      isTapped = now || !isEmbedded;
      canvas.style.touchAction = isTapped ? "none" : "auto";
    }
    setTapped(false);
    window.addEventListener("click", function () { setTapped(true); }, true);
    window.addEventListener("blur", function () { setTapped(false); });
    ["touchstart", "pointerdown", "pointermove", "pointerup"].forEach(function (kind) {
      withhold(kind, function (event) { return !isTapped && event.pointerType !== "mouse"; });
    });
  }

  function play(archive, graphics) {
    var player = wasm_bindgen;
    shareInput();
    canvas.addEventListener("webglcontextlost", function () {
      fail("The browser has taken the graphics away from this page. Load it again to go on.");
    });
    window.addEventListener("hashchange", function () {
      address = null;
      player.go_to(location.hash);
    });
    window.headway = {
      report: function () {
        player.ask_for_report();
        return new Promise(function (resolve) { awaitingReport.push(resolve); });
      },
    };
    player.start(new Uint8Array(archive), JSON.stringify({
      address: location.hash,
      has_touch: matchMedia("(pointer: coarse)").matches,
      is_low: window.innerHeight < LOW,
      is_software: /swiftshader|llvmpipe|software|basic render/i.test(graphics),
      is_embedded: isEmbedded,
    }), hear);
  }

  var graphics = renderer();
  if (obstacle(graphics)) return fail(obstacle(graphics));
  progress.hidden = false;
  showProgress(0);
  Promise.all([download("player.wasm.gz").then(unpacked), download("scene.zip"), script("player.js"), settlePixels()])
    .then(function (parts) {
      say("Starting");
      progress.removeAttribute("value");
      return wasm_bindgen({ module_or_path: parts[0] }).then(function () { play(parts[1], graphics); });
    })
    .catch(function (error) { fail("This page cannot start: " + error.message); });
})();
