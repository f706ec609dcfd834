// The online base maps that this page may use. One that is opened from a file has no web address to give a provider.
const hasAddress = /^https?:/.test(document.baseURI);
const onlineMaps = Object.fromEntries(data.baseMaps.filter((each) => hasAddress || !each.needsAddress).map((each) => [
  each.name,
  L.tileLayer(each.url, { attribution: each.credit, maxNativeZoom: each.zoom, maxZoom: 22, referrerPolicy: "origin" })]));
