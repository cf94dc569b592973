package dev.berth.internal.socket

import dev.berth.internal.platform.NewerPlatform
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
    val noDelay: Boolean get() = options.lastOrNull { it.isNoDelay }?.value != false

    fun applyTo(channel: SocketChannel) {
        options.forEach { it.applyTo(channel) }
        if (localAddress != null) channel.socket().bind(InetSocketAddress(localAddress, 0))
    }
}

@NewerPlatform
internal data class SocketSetting<T : Any>(private val option: SocketOption<T>, val value: T) {
    val isNoDelay: Boolean get() = option == StandardSocketOptions.TCP_NODELAY

    fun fits(channel: SocketChannel): Boolean = option in channel.supportedOptions()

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

    @NewerPlatform
    override fun openDatagramChannel(family: ProtocolFamily): DatagramChannel = real.openDatagramChannel(family)

    override fun openPipe(): Pipe = real.openPipe()

    override fun openSelector(): AbstractSelector = real.openSelector()

    override fun openServerSocketChannel(): ServerSocketChannel = real.openServerSocketChannel()
}
