package dev.berth.internal.socket

import java.io.IOException
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.ProtocolFamily
import java.net.SocketOption
import java.net.StandardSocketOptions
import java.nio.channels.DatagramChannel
import java.nio.channels.Pipe
import java.nio.channels.ServerSocketChannel
import java.nio.channels.SocketChannel
import java.nio.channels.spi.AbstractSelector
import java.nio.channels.spi.SelectorProvider

/** What is done to a socket before it connects. */
internal data class SocketSettings(val localAddress: InetAddress?, val options: List<SocketSetting<*>>) {
    val isPlain: Boolean get() = localAddress == null && options.isEmpty()
    val noDelay: Boolean get() = options.lastOrNull { it.option == StandardSocketOptions.TCP_NODELAY }?.value != false

    fun applyTo(channel: SocketChannel) {
        options.forEach { it.applyTo(channel) }
        if (localAddress != null) channel.bind(InetSocketAddress(localAddress, 0))
    }
}

internal data class SocketSetting<T : Any>(val option: SocketOption<T>, val value: T) {
    fun applyTo(channel: SocketChannel) {
        try {
            channel.setOption(option, value)
        } catch (cause: UnsupportedOperationException) {
            throw IOException("this socket has no option $option", cause)
        }
    }
}

/** Ktor connects a channel as soon as it has opened it, so its provider is the one place to prepare it. */
internal class PreparingProvider(private val real: SelectorProvider, private val settings: SocketSettings) :
    SelectorProvider() {
    override fun openSocketChannel(): SocketChannel = real.openSocketChannel().also { channel ->
        runCatching { settings.applyTo(channel) }.onFailure { channel.close() }.getOrThrow()
    }

    override fun openDatagramChannel(): DatagramChannel = real.openDatagramChannel()

    override fun openDatagramChannel(family: ProtocolFamily): DatagramChannel = real.openDatagramChannel(family)

    override fun openPipe(): Pipe = real.openPipe()

    override fun openSelector(): AbstractSelector = real.openSelector()

    override fun openServerSocketChannel(): ServerSocketChannel = real.openServerSocketChannel()
}
