package dev.berth.internal.url

/**
 * Hosts to reach without a proxy, parted by commas or blanks: `*`; a name, which covers its subdomains; an address;
 * or a CIDR block. A name or address may have a port. An entry that is none of these matches nothing.
 */
internal class NoProxyList(text: String) {
    private val entries = text.lowercase().split(',', ' ', '\t', '\r', '\n').filter {
        it.isNotEmpty()
    }.mapNotNull(::parse)

    fun matches(host: String, port: Int): Boolean {
        val address = ipLiteralBytes(host)
        return entries.any { (it.port ?: port) == port && it.covers(host.removeSuffix("."), address) }
    }

    private class Entry(val port: Int?, val covers: (name: String, address: ByteArray?) -> Boolean)

    private fun parse(entry: String): Entry? {
        if (entry == "*") return Entry(null) { _, _ -> true }
        val spot = entry.substringBefore('/')
        val hostEnd = if (spot.count { it == ':' } > 1 && !spot.startsWith('[')) spot.length else endOfHost(spot)
        val port = if (hostEnd < spot.length) spot.drop(hostEnd + 1).toIntOrNull() ?: return null else null
        val host = spot.take(hostEnd).removeSurrounding("[", "]")
        val network = ipLiteralBytes(host) ?: return nameEntry(host, port).takeIf { spot == entry }
        val bits = entry.substringAfter('/', "${network.size * 8}").toIntOrNull()?.takeIf { it in 0..network.size * 8 }
        return bits?.let { Entry(port) { _, address -> address != null && sharesPrefix(network, address, bits) } }
    }

    private fun nameEntry(host: String, port: Int?): Entry? {
        val suffix = runCatching { canonicalHost(host.removePrefix("*.").trim('.')) }.getOrNull() ?: return null
        return Entry(port) { name, address -> address == null && (name == suffix || name.endsWith(".$suffix")) }
    }
}
