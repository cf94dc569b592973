package dev.berth.internal.tls

import java.nio.ByteBuffer
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLEngineResult
import javax.net.ssl.SSLEngineResult.HandshakeStatus
import javax.net.ssl.SSLEngineResult.Status
import javax.net.ssl.SSLSession

/** An engine past its handshake, for the outcomes that `SSLEngine` allows but no server can bring about at will. */
internal class ScriptedEngine(
    private val onWrap: () -> Status = { Status.CLOSED },
    private val onUnwrap: (from: ByteBuffer, into: ByteBuffer) -> Status,
) : SSLEngine() {
    override fun wrap(from: Array<ByteBuffer>, offset: Int, length: Int, into: ByteBuffer) =
        SSLEngineResult(onWrap(), handshakeStatus, 0, 0)

    override fun unwrap(from: ByteBuffer, into: Array<ByteBuffer>, offset: Int, length: Int): SSLEngineResult {
        val target = into.single()
        val (unread, room) = from.remaining() to target.remaining()
        val status = onUnwrap(from, target)
        return SSLEngineResult(status, handshakeStatus, unread - from.remaining(), room - target.remaining())
    }

    override fun getHandshakeStatus() = HandshakeStatus.NOT_HANDSHAKING

    override fun closeOutbound() = Unit

    override fun getDelegatedTask(): Runnable = unscripted()

    override fun closeInbound(): Unit = unscripted()

    override fun isInboundDone(): Boolean = unscripted()

    override fun isOutboundDone(): Boolean = unscripted()

    override fun getSupportedCipherSuites(): Array<String> = unscripted()

    override fun getEnabledCipherSuites(): Array<String> = unscripted()

    override fun setEnabledCipherSuites(suites: Array<String>): Unit = unscripted()

    override fun getSupportedProtocols(): Array<String> = unscripted()

    override fun getEnabledProtocols(): Array<String> = unscripted()

    override fun setEnabledProtocols(protocols: Array<String>): Unit = unscripted()

    override fun getSession(): SSLSession = unscripted()

    override fun beginHandshake(): Unit = unscripted()

    override fun setUseClientMode(mode: Boolean): Unit = unscripted()

    override fun getUseClientMode(): Boolean = unscripted()

    override fun setNeedClientAuth(need: Boolean): Unit = unscripted()

    override fun getNeedClientAuth(): Boolean = unscripted()

    override fun setWantClientAuth(want: Boolean): Unit = unscripted()

    override fun getWantClientAuth(): Boolean = unscripted()

    override fun setEnableSessionCreation(flag: Boolean): Unit = unscripted()

    override fun getEnableSessionCreation(): Boolean = unscripted()

    private fun unscripted(): Nothing = error("The script has no part for this")
}
