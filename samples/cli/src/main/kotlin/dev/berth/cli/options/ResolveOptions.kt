package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.rejectingAs
import dev.berth.message.Url
import dev.berth.transport.Dns
import java.net.InetAddress

/** Addresses given in place of DNS. As in curl, they hold for a proxy's name, but not for names handed to a proxy. */
internal class ResolveOptions(private val proxies: ProxyOptions) : TransferGroup {
    private val entries = LinkedHashMap<Place, List<InetAddress>>()

    override val options = listOf(
        Valued("--resolve", "host:port:address", "Use these addresses, parted by commas, for the host and port") {
            rejectingAs(ExitCode.BAD_OPTION_SYNTAX) { add(it) }
        },
    )

    override fun connectionSettings(url: Url): ConnectionSettings? {
        if (entries.isEmpty()) return null
        val names = HashMap<String, List<InetAddress>>()
        val detours = HashMap<Place, String>()
        for ((place, addresses) in entries) {
            // Each scheme may have its own proxy, and that of a redirect's target is not known yet.
            val urls = if (place == Place(url.host, url.port)) listOf(url) else place.urls
            val direct = urls.count { runCatching { proxies.chooser.proxyFor(it) == null }.getOrDefault(false) }
            val alias = "${place.port}.${place.host}.invalid"
            // A resolver is not told the port, so each place gets a name of its own, which no proxy could look up.
            if (direct == urls.size && ':' !in place.host) names[alias] = addresses
            if (direct > 0) detours[place] = if (alias in names) alias else addresses.first().hostAddress
            if (isProxy(place)) names[place.host] = addresses
        }
        return Addresses(names, detours)
    }

    private fun isProxy(place: Place) = place.urls.any { url ->
        runCatching { "${proxies.unexcepted.proxyFor(url)}".endsWith("://$place") }.getOrDefault(false)
    }

    private fun add(entry: String) {
        val (host, port, addresses) = requireNotNull(ENTRY.matchEntire(entry)) { SYNTAX }.destructured
        require(host != "*") { "--resolve takes no * for the host" }
        val place = Url("http://$host:$port").let { Place(it.host, it.port) }
        if (entry.startsWith('-')) entries.remove(place) else entries[place] = addresses.split(',').map(::parseAddress)
    }

    private fun parseAddress(text: String): InetAddress {
        val bare = text.trim().removeSurrounding("[", "]")
        val host = runCatching { Url(if (':' in bare) "http://[$bare]" else "http://$bare").host }.getOrDefault("")
        require(':' in host || (host == bare && IPV4.matches(host))) { SYNTAX }
        return InetAddress.getByName(host)
    }

    private data class Place(val host: String, val port: Int) {
        val urls get() = listOf(Url("http://$this"), Url("https://$this"))

        override fun toString() = if (':' in host) "[$host]:$port" else "$host:$port"
    }

    private data class Addresses(val names: Map<String, List<InetAddress>>, val detours: Map<Place, String>) :
        ConnectionSettings {
        override fun applyTo(client: ClientSettings) {
            val usual = client.dns
            client.dns = Dns { host -> names[host] ?: usual.resolve(host) }
            detours.forEach { (place, host) -> client.connectTo(place.host, place.port, host, place.port) }
        }
    }

    private companion object {
        const val SYNTAX = "--resolve expects host:port:address, with an IP address"
        val ENTRY = Regex("""[-+]?(\[.*?]|[^:]+):(\d+):?(.*)""")
        val IPV4 = Regex("""\d+(\.\d+){3}""")
    }
}
