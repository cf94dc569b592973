@file:JvmName("SystemProxies")

package dev.berth.transport

import dev.berth.internal.url.NoProxyList
import dev.berth.message.ProxyChooser
import dev.berth.message.ProxyServer
import java.net.Proxy

/**
 * The proxies of the variables `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy`, as curl reads them. A client
 * falls back on these by default; this is for giving it another [environment].
 */
@JvmOverloads
public fun environmentProxies(environment: Map<String, String> = System.getenv()): ProxyChooser {
    // In capitals too, except HTTP_PROXY, which a CGI request can set through its Proxy header.
    fun variable(name: String) = listOfNotNull(name, name.uppercase().takeIf { name != "http_proxy" })
        .firstNotNullOfOrNull { spelling -> environment[spelling]?.takeIf { it.isNotBlank() }?.let { spelling to it } }
    val exceptions = lazy { NoProxyList(variable("no_proxy")?.second.orEmpty()) }
    return ProxyChooser { url ->
        val found = variable(if (url.isSecure) "https_proxy" else "http_proxy") ?: variable("all_proxy")
        found?.takeUnless { exceptions.value.matches(url.host, url.port) }?.let { (name, value) ->
            runCatching {
                ProxyServer(value)
            }.getOrElse { throw IllegalArgumentException("$name is wrong. ${it.message}", it) }
        }
    }
}
