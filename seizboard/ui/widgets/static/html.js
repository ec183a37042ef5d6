const FIELDS = "input, select"

const hasMisfit = (view) =>
  view.canvas_view
    ? ["width", "height"].some((side) => Math.abs(
        view.canvas_view.bbox[side] - view.el.getBoundingClientRect()[side]) > 1)
    : (view.layoutable_views ?? view.child_views ?? []).some(hasMisfit)

// Panel lays out the whole page for each text that changes size. Once a frame is enough, and only
// if a plot no longer fits its place.
function refitPlots(root) {
  root.sbRefit ??= requestAnimationFrame(() => {
    root.sbRefit = null
    if (root.el.isConnected && hasMisfit(root)) root.compute_layout?.()
  })
}

export function render({ model, view }) {
  view.after_resize = () => {
    refitPlots(view.root)
    view.finish()
  }

  const root = document.createElement("div")
  root.className = "sb"
  const controls = () => [...root.querySelectorAll("input, select, button")]

  // Replacing a button between press and release would lose the click.
  let pressed = false
  let drawn = null
  root.addEventListener("pointerdown", ({ target }) => {
    if (target.matches("select")) return
    pressed = true
    const release = () => setTimeout(() => { pressed = false; if (drawn !== model.content) draw() })
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, { once: true })
  })

  const draw = () => {
    if (pressed) return
    drawn = model.content
    const focused = controls().indexOf(root.getRootNode().activeElement)
    const scrolled = root.querySelector(".scroll")?.scrollTop
    const unfolded = root.querySelector("details")?.open
    root.innerHTML = model.content
    controls()[focused]?.focus({ preventScroll: true })
    if (scrolled) root.querySelector(".scroll")?.scrollTo(0, scrolled)
    if (unfolded) root.querySelector("details")?.setAttribute("open", "")
  }

  let shifted = false
  const send = (element, ...entered) => {
    const { action, value } = element.dataset
    model.send_msg({ action, values: value ? [value, ...entered] : entered })
  }

  root.addEventListener("click", ({ target, detail, shiftKey }) => {
    shifted = shiftKey
    const copied = target.closest("[data-copy]")
    if (copied) {
      const text = copied.dataset.copy || location.href
      navigator.clipboard?.writeText(text).then(() => (copied.textContent = "Copied"), () => {})
    }
    const emitted = target.closest("[data-emit]")
    if (emitted) window.dispatchEvent(new Event(`seizboard-${emitted.dataset.emit}`))
    const element = target.closest("[data-action]")
    if (!element || element.matches(FIELDS)) return
    if (element.dataset.confirm && !confirm(element.dataset.confirm)) return
    element.closest("details.menu")?.removeAttribute("open")
    element.classList.add("asked")
    if ("reveal" in element.dataset) reveal(root.getRootNode().host)
    // After a mouse click, keys are for paging and should not ring the button.
    if (detail) element.blur()
    send(element)
  })
  root.addEventListener("change", ({ target }) => {
    if (!target.dataset.action) return
    const range = "range" in target.dataset ? [shifted] : []
    send(target, target.type === "checkbox" ? target.checked : target.value, ...range)
    // Hand the arrow keys back to paging.
    if (target.matches("select")) target.blur()
  })

  model.on("content", draw)
  draw()
  return root
}

// Scroll to what unfolds under `host`, once it has come.
function reveal(host) {
  const below = host.nextElementSibling
  const watcher = new ResizeObserver(() => {
    if (!below.offsetHeight) return
    watcher.disconnect()
    below.scrollIntoView({ block: "nearest", behavior: "smooth" })
  })
  if (below) watcher.observe(below)
}
