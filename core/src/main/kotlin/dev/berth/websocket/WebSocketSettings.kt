package dev.berth.websocket

import dev.berth.internal.http.requireToken
import dev.berth.internal.platform.KEPT_FOR_COMPATIBILITY
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.settings.requirePositive
import dev.berth.message.Request
import dev.berth.message.SettingsDsl
import java.util.function.Consumer
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.toKotlinDuration

/** What a WebSocket has beside the settings of its request. [Duration.INFINITE] turns an interval or timeout off. */
@SettingsDsl
public class WebSocketSettings internal constructor() {
    /** The subprotocols to offer, best first. The server may choose one or none. */
    public var protocols: List<String> = emptyList()

    /** Whether permessage-deflate (RFC 7692) is offered. */
    public var compress: Boolean = true

    /** The largest message to receive, counted after inflating. */
    public var maxMessageBytes: Int = 16 shl 20

    /** The most frames that one received message may come in. */
    public var maxFragments: Int = 65_536

    /** The time between keep-alive pings. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var pingInterval: Duration = 30.seconds

    /** How long the server may show no sign of life after a ping. Back-pressure in either direction excuses it. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var pongTimeout: Duration = 30.seconds

    /** The longest wait for the close handshake. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var closeTimeout: Duration = 5.seconds

    /**
     * Is given the payload of each ping, in its turn among the messages, by whoever is then receiving. The ping is
     * answered all the same. One that finds the buffer of messages full is left out. Default: none.
     */
    public var onPing: Consumer<ByteArray>? = null

    /** As [onPing], for each pong but those that answer the keep-alive pings. */
    public var onPong: Consumer<ByteArray>? = null

    @PublishedApi
    @Deprecated(KEPT_FOR_COMPATIBILITY)
    internal fun requireValidFor(request: Request): Unit = check(request)

    internal fun check(request: Request) {
        maxMessageBytes.requireAtLeast(0, "maxMessageBytes")
        maxFragments.requireAtLeast(1, "maxFragments")
        pingInterval.requirePositive("pingInterval")
        pongTimeout.requirePositive("pongTimeout")
        closeTimeout.requirePositive("closeTimeout")
        protocols.forEach { requireToken(it, "A subprotocol") }
        require(protocols.distinct().size == protocols.size) { "A subprotocol is offered twice" }
        require(request.method == "GET" && request.body == null) { "A WebSocket opens with a GET without a body" }
        val taken = request.headers.firstOrNull { it.name.startsWith("Sec-WebSocket-", ignoreCase = true) }
        require(taken == null) { "A WebSocket sets ${taken?.name} itself; see the settings protocols and compress" }
    }

    // The same durations for Java, which cannot name Kotlin's.

    @PublishedApi
    @JvmName("setPingInterval")
    internal fun setJavaPingInterval(value: java.time.Duration) {
        pingInterval = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setPongTimeout")
    internal fun setJavaPongTimeout(value: java.time.Duration) {
        pongTimeout = value.toKotlinDuration()
    }

    @PublishedApi
    @JvmName("setCloseTimeout")
    internal fun setJavaCloseTimeout(value: java.time.Duration) {
        closeTimeout = value.toKotlinDuration()
    }
}
