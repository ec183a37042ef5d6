const STATE = "seizboard-state"
const TOKEN = "seizboard-token"

export function render({ model }) {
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

  const actions = {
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

  if (!sessionStorage.getItem(TOKEN)) {
    sessionStorage.setItem(TOKEN, crypto.getRandomValues(new Uint32Array(8)).join("-"))
  }
  tell("hello", { token: sessionStorage.getItem(TOKEN), state: sessionStorage.getItem(STATE) ?? "" })
  return picker
}
