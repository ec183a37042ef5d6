const STATE = "seizboard-state"
const TOKEN = "seizboard-token"

// Bokeh lays out every plot whenever one changes, and need not do so for pages out of sight.
function skipPagesAway(root) {
  const deck = root?.child_views?.find((child) => child.model.css_classes.includes("deck"))
  if (!deck) return
  const isShown = (page) => page.model.styles["pointer-events"] !== "none"
  Object.defineProperty(deck, "layoutable_views", {
    configurable: true,
    get: () => deck.child_views.filter(isShown),
  })
  // Nor need it line up the plots of one page with those of another.
  const update = deck._update_layout
  deck._update_layout = () => {
    update.call(deck)
    delete deck.layout
  }
  // So a page that comes back may have missed a change in the window's size.
  for (const page of deck.model.children)
    page.properties.styles.change.connect(() => {
      if (isShown({ model: page })) requestAnimationFrame(() => root.compute_layout())
    })
}

// Bokeh asks the style sheets about every colour and font that it draws with, and none of ours
// sets any. That is a quarter of the wait for a new page.
function skipStyleLookups() {
  try {
    window.Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  } catch {} // A Bokeh that works otherwise is only slower.
}

export function render({ model, view }) {
  skipPagesAway(view.parent)
  skipStyleLookups()
  const tell = (kind, details) => model.send_msg({ kind, details })

  // The server answers an offer that it accepts by asking for chunks.
  const offers = []
  const offer = (list) => {
    const files = [...list]
    if (!files.length) return
    const first = offers.push(...files) - files.length
    tell("offer", { files: files.map(({ name, size }, i) => ({ name, size, index: first + i })) })
  }

  const picker = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true })
  picker.addEventListener("change", () => {
    offer(picker.files)
    picker.value = ""
  })
  window.addEventListener("seizboard-choose", () => picker.click())
  window.addEventListener("dragover", (event) => event.preventDefault())
  window.addEventListener("drop", (event) => {
    event.preventDefault()
    offer(event.dataTransfer.files)
  })

  let guarded = false
  window.addEventListener("beforeunload", (event) => guarded && event.preventDefault())

  // The server answers in order, so its echo means that what was asked before it has been done.
  // The browser animates the bar by itself, even while the page is busy drawing.
  const bar = document.body.appendChild(Object.assign(document.createElement("div"), { id: "seizboard-working" }))
  bar.style.cssText = "position:fixed;top:0;left:0;width:35%;height:3px;z-index:99;background:#0072b2;opacity:0;pointer-events:none"
  const sweep = [{ opacity: 1, transform: "translateX(0)" }, { opacity: 1, transform: "translateX(190%)" }]
  let asked = 0
  const showWork = () => {
    const number = ++asked
    if (!bar.getAnimations().length) bar.animate(sweep, { delay: 100, duration: 900, direction: "alternate", iterations: Infinity })
    setTimeout(() => number === asked && tell("ping", { number }), 30)
  }
  for (const kind of ["click", "keyup", "change", "drop"]) window.addEventListener(kind, showWork, true)

  const actions = {
    echo({ number }) {
      if (number === asked) bar.getAnimations().forEach((animation) => animation.cancel())
    },
    remember({ state, unsaved }) {
      guarded = unsaved
      try {
        sessionStorage.setItem(STATE, state)
      } catch {
        tell("full", {})
      }
    },
    query({ query, reload }) {
      history.replaceState(null, "", location.pathname + (query && `?${query}`))
      if (!reload) return
      guarded = false
      location.reload()
    },
    download({ name, content }) {
      const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))]))
      Object.assign(document.createElement("a"), { href, download: name }).click()
      setTimeout(() => URL.revokeObjectURL(href), 60000)
    },
    send({ index, start, size }) {
      const reader = new FileReader()
      reader.onloadend = () => tell("chunk", { content: reader.result?.split(",")[1] ?? "" })
      reader.readAsDataURL(offers[index].slice(start, start + size))
    },
  }
  model.on("msg:custom", (message) => actions[message.kind](message))

  const [token, browser] = [sessionStorage, localStorage].map((storage) => {
    if (!storage.getItem(TOKEN)) storage.setItem(TOKEN, crypto.getRandomValues(new Uint32Array(8)).join("-"))
    return storage.getItem(TOKEN)
  })
  tell("hello", { token, browser, state: sessionStorage.getItem(STATE) ?? "" })
  return picker
}
