package dev.berth.internal.proxy

import dev.berth.internal.http.Fault
import dev.berth.internal.http.FaultDetails
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.socket.Transport
import dev.berth.internal.socket.readSome
import dev.berth.internal.url.Origin
import dev.berth.internal.url.ipLiteralBytes
import dev.berth.message.HttpException
import dev.berth.message.ProxyProtocol
import dev.berth.message.ProxyServer
import java.nio.ByteBuffer

/** Asks a SOCKS proxy for a connection. Replies are read to the byte, so whatever follows stays in the transport. */
internal class Socks(private val transport: Transport, private val proxy: ProxyServer) {
    /** The name goes to the proxy unresolved. */
    suspend fun connect(to: Origin) = if (proxy.protocol == ProxyProtocol.SOCKS5) version5(to) else version4a(to)

    /** RFC 1928. */
    private suspend fun version5(to: Origin) {
        send(if (proxy.hasCredentials) bytes(5, 2, NO_AUTH, PASSWORD) else bytes(5, 1, NO_AUTH))
        val (version, method) = receive(2)
        when {
            version != 5 -> refuse("does not speak SOCKS5")
            method == PASSWORD && proxy.hasCredentials -> logIn()
            method != NO_AUTH -> refuse(if (proxy.hasCredentials) "takes no password" else "wants credentials")
        }
        val address = ipLiteralBytes(to.host)
        val target = when (address?.size) {
            null -> bytes(NAME) + counted(to.host, "host name")
            4 -> bytes(IPV4) + address
            else -> bytes(IPV6) + address
        }
        send(bytes(5, CONNECT, 0) + target + bytes(to.port shr 8, to.port))
        val reply = receive(2).last()
        if (reply != 0) {
            refuse("could not connect to ${to.hostAndPort}: ${REPLIES.getOrElse(reply - 1) { "code $reply" }}")
        }
        receive(boundAddressSize(receive(2).last()) + 2)
    }

    private suspend fun boundAddressSize(type: Int): Int = when (type) {
        IPV4 -> 4
        IPV6 -> 16
        NAME -> receive(1).single()
        else -> refuse("answered with the unknown address type $type")
    }

    /** RFC 1929. */
    private suspend fun logIn() {
        send(bytes(1) + counted(proxy.username, "user name") + counted(proxy.password, "password"))
        if (receive(2).last() != 0) refuse("refused the credentials")
    }

    /** The address 0.0.0.1 says that a name follows the user id. */
    private suspend fun version4a(to: Origin) {
        if (proxy.password.isNotEmpty()) refuse("cannot be given a password, since SOCKS4a has none")
        if ('\u0000' in proxy.username) refuse("cannot be given a user name with a NUL in it")
        val address = ipLiteralBytes(to.host)?.takeIf { it.size == 4 }
        val name = if (address == null) to.host.toByteArray() + 0 else bytes()
        send(
            bytes(4, CONNECT, to.port shr 8, to.port) + (address ?: bytes(0, 0, 0, 1)) + proxy.username.toByteArray() +
                0 +
                name,
        )
        val (version, reply) = receive(8)
        if (version != 0) refuse("does not speak SOCKS4")
        if (reply != GRANTED) refuse("could not connect to ${to.hostAndPort}: code $reply")
    }

    private fun counted(text: String, what: String): ByteArray {
        val encoded = text.toByteArray()
        if (encoded.size > 255) refuse("cannot be given a $what of more than 255 bytes")
        return bytes(encoded.size) + encoded
    }

    private fun bytes(vararg values: Int) = ByteArray(values.size) { values[it].toByte() }

    private suspend fun send(message: ByteArray) = transport.write(ByteBuffer.wrap(message))

    private suspend fun receive(count: Int): List<Int> {
        val reply = ByteBuffer.allocate(count)
        while (reply.hasRemaining()) if (transport.readSome(reply) < 0) refuse("closed the connection")
        return reply.array().map { it.toInt() and 0xFF }
    }

    private fun refuse(what: String): Nothing = throw proxyFault(proxy, what)

    private companion object {
        const val NO_AUTH = 0
        const val PASSWORD = 2
        const val CONNECT = 1
        const val IPV4 = 1
        const val NAME = 3
        const val IPV6 = 4
        const val GRANTED = 90
        val REPLIES = listOf(
            "general failure",
            "not allowed",
            "network unreachable",
            "host unreachable",
            "connection refused",
            "time to live expired",
            "command not supported",
            "address type not supported",
        )
    }
}

internal fun proxyFault(
    proxy: ProxyServer,
    what: String,
    cause: Throwable? = null,
    refusal: Pair<ReceivedHead, ByteArray>? = null,
): Fault {
    val details = FaultDetails(null, (cause as? Fault)?.details?.certificateProblem, proxy, refusal)
    return Fault(HttpException.Kind.PROXY, "The proxy $proxy $what", cause, details = details)
}
