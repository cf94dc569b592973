package dev.berth.internal.proxy

import dev.berth.internal.time.Clock
import dev.berth.internal.time.after
import dev.berth.internal.url.Origin
import dev.berth.internal.url.formatAuthority
import dev.berth.message.ProxyServer
import dev.berth.message.Url
import dev.berth.transport.environmentProxies
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.withTimeoutOrNull
import java.io.IOException
import java.net.InetSocketAddress
import java.net.Proxy
import java.net.ProxySelector
import java.net.URI
import java.util.concurrent.ConcurrentHashMap
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** The default choice of proxy: the JVM's [ProxySelector], then the environment. It is remembered for a moment. */
internal class DefaultProxies(private val lookups: CoroutineScope, private val clock: Clock) {
    private val environment = environmentProxies()
    private val choices = ConcurrentHashMap<Origin, Choice>()

    /** Shared by all who ask, or a selector that hangs for one origin would take every thread. */
    private val pending = ConcurrentHashMap<Pair<ProxySelector?, Origin>, Deferred<ProxyServer?>>()

    class Choice(val proxy: ProxyServer?, val selector: ProxySelector?, val expiresAt: Long)

    fun recent(origin: Origin): Choice? =
        choices[origin]?.takeIf { clock.now() < it.expiresAt && it.selector === ProxySelector.getDefault() }

    /** A selector may run a script or ask the system, so any but the JDK's plain one is asked where DNS is. */
    suspend fun choose(url: Url, patience: Duration): ProxyServer? {
        val selector = ProxySelector.getDefault()
        val isInstant = selector == null ||
            (selector.javaClass.name == JDK_SELECTOR && System.getProperty("java.net.useSystemProxies") != "true")
        val proxy = if (isInstant) ask(selector, url) else askAside(selector, url, patience)
        if (choices.size >= MAX_CHOICES) choices.clear()
        choices[url.origin] = Choice(proxy, selector, clock.now().after(MEMORY))
        return proxy
    }

    private suspend fun askAside(selector: ProxySelector?, url: Url, patience: Duration): ProxyServer? {
        val question = selector to url.origin
        val answer = pending.computeIfAbsent(question) {
            lookups.async {
                try {
                    ask(selector, url)
                } finally {
                    pending.remove(question)
                }
            }
        }
        if (withTimeoutOrNull(patience) { answer.join() } != null) return answer.await()
        throw IOException("the ProxySelector gave no answer within connectTimeout, $patience")
    }

    private fun ask(selector: ProxySelector?, url: Url): ProxyServer? {
        val uri = URI(if (url.isSecure) "https" else "http", url.origin.hostAndPort, "/", null, null)
        val first = selector?.select(uri)?.firstOrNull()
        val address = first?.address() as? InetSocketAddress ?: return environment.proxyFor(url)
        val scheme = if (first.type() == Proxy.Type.SOCKS) "socks5" else "http"
        return ProxyServer(
            "$scheme://${formatAuthority(address.hostString.removeSurrounding("[", "]"), address.port, null)}",
        )
    }

    private companion object {
        const val JDK_SELECTOR = "sun.net.spi.DefaultProxySelector"
        const val MAX_CHOICES = 256
        val MEMORY = 2.seconds
    }
}
