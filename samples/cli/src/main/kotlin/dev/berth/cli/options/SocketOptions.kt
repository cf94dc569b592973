package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Failure
import dev.berth.message.Request
import dev.berth.message.Url
import java.net.Inet4Address
import java.net.InetAddress
import java.net.NetworkInterface
import java.nio.file.Path

/** The kind of socket, and its own end. */
internal class SocketOptions : TransferGroup {
    private var socketFile: Path? = null
    private var source: String? = null

    override val options = listOf(
        Valued("--unix-socket", "path", "Connect to this socket file instead of the URL's host") {
            require(it.isNotEmpty()) { "the path is empty" }
            socketFile = Path.of(it)
        },
        Valued("--interface", "name", "Connect from this interface, address or host") { source = it.ifEmpty { null } },
    )

    override fun check() = require(socketFile == null || source == null) { "--interface cannot go with --unix-socket" }

    override fun shape(request: Request.Builder) {
        request.unixSocket = socketFile
    }

    override fun connectionSettings(url: Url): ConnectionSettings? = source?.let(::Source)

    private data class Source(val name: String) : ConnectionSettings {
        override fun applyTo(client: ClientSettings) {
            // A replay has no socket to bind.
            if (client.connector != null) return
            client.localAddress = when {
                name.startsWith("if!") -> ofInterface(name.removePrefix("if!"))
                name.startsWith("host!") -> ofHost(name.removePrefix("host!"))
                else -> ofInterface(name) ?: ofHost(name)
            } ?: throw Failure(ExitCode.BAD_INTERFACE, "Could not find an address for the interface $name")
        }

        private fun ofInterface(name: String): InetAddress? =
            runCatching { NetworkInterface.getByName(name) }.getOrNull()?.inetAddresses?.toList()
                ?.minWithOrNull(compareBy({ it !is Inet4Address }, { it.isLinkLocalAddress }))

        private fun ofHost(name: String): InetAddress? = runCatching { InetAddress.getByName(name) }.getOrNull()
    }
}
