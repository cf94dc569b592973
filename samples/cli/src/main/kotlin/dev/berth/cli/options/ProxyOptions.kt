package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.rejectingAs
import dev.berth.message.DIRECT
import dev.berth.message.ProxyChooser
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.message.Url
import dev.berth.message.percentDecode
import dev.berth.transport.environmentProxies
import java.nio.file.Path

/** The proxy: that of `-x`, or else of the [environment]. As in curl, the JVM's own settings play no part. */
internal class ProxyOptions(private val environment: Map<String, String>) : TransferGroup {
    private var address: String? = null
    private var user: Pair<String, String>? = null
    private var usesDigest = false
    private var exceptions: String? = null
    private var rootsFile: String? = null

    override val options = listOf(
        Valued("-x --proxy", "url", "Use this http, https, socks4a or socks5 proxy; empty uses none") { address = it },
        Valued("-U --proxy-user", "user:password", "Log in to the proxy; asks for a missing password") {
            user = parseCredentials(it, "Proxy password: ")
        },
        Switch("--proxy-digest", "Log in to the proxy with Digest, and never Basic") { usesDigest = it },
        Valued("--noproxy", "hosts", "Reach these hosts directly, whatever no_proxy says") { exceptions = it },
        Valued("--proxy-cacert", "file", "As --cacert, for an https proxy") { rootsFile = it },
    )

    val chooser: ProxyChooser by lazy {
        chooserExcept(exceptions ?: environment["no_proxy"]?.ifBlank { null } ?: environment["NO_PROXY"].orEmpty())
    }

    /** The choice if no host were an exception. */
    val unexcepted: ProxyChooser by lazy { chooserExcept("") }

    override fun shape(request: Request.Builder) {
        request.proxy = chooser
    }

    override fun connectionSettings(url: Url): ConnectionSettings? = rootsFile?.let(::TrustProxyRoots)

    private fun chooserExcept(hosts: String): ProxyChooser {
        val given = address
        val base = when {
            given == null -> environmentProxies(environment - "NO_PROXY" + ("no_proxy" to hosts))
            given.isEmpty() -> DIRECT
            else -> rejectingAs(ExitCode.UNKNOWN_PROXY) { ProxyServer(given) }.except(hosts)
        }
        return ProxyChooser { base.proxyFor(it)?.let(::withLogin) }
    }

    private fun withLogin(proxy: ProxyServer): ProxyServer {
        val known = user?.run { proxy.withCredentials(percentDecode(first), percentDecode(second)) }
        return (known ?: proxy).let { if (usesDigest) it.withDigest() else it }
    }

    private data class TrustProxyRoots(val file: String) : ConnectionSettings {
        override fun applyTo(client: ClientSettings) =
            rejectingAs(ExitCode.BAD_CA_FILE) { client.proxyTls { trust(Path.of(file)) } }
    }
}
