package dev.berth

import dev.berth.internal.engine.ClientState
import dev.berth.message.HttpVersion
import dev.berth.message.ProxyChooser
import javax.net.ssl.SSLContext
import kotlin.time.Duration
import kotlin.time.toJavaDuration

/**
 * The settings of a client that code which wraps it must know, with the defaults filled in. A timeout that is turned
 * off is [Duration.INFINITE], which Java sees as `Long.MAX_VALUE` seconds.
 */
public class EffectiveSettings internal constructor(private val client: ClientState) {
    /** Null unless it was set, since the default depends on the call. */
    @get:JvmSynthetic
    public val timeout: Duration? get() = client.options.given.timeout

    /** For DNS, TCP, proxy and TLS together. */
    @get:JvmSynthetic
    public val connectTimeout: Duration get() = client.options.connectTimeout

    /** Null unless it was set. */
    @get:JvmSynthetic
    public val unreadSlotTime: Duration? get() = client.options.given.unreadSlotTime

    /** Whether redirects are followed or returned. */
    public val followRedirects: Boolean get() = client.options.followRedirects

    /** Null unless it was set, since the default depends on the method. */
    public val safeToRepeat: Boolean? get() = client.options.safeToRepeat

    /** The newest version of HTTP to speak. */
    public val maxVersion: HttpVersion get() = client.options.maxVersion

    /** Null if the system's settings decide. */
    public val proxy: ProxyChooser? get() = client.options.proxy

    /** What makes the TLS connections to servers. Pins are not in it. The first use may read files. */
    public val sslContext: SSLContext get() = client.tls.context

    /** The versions of TLS that are offered, if the platform has them. */
    public val tlsProtocols: List<String> get() = client.tls.toSettings().protocols

    // The same durations for Java, which cannot name Kotlin's.

    @PublishedApi
    @JvmName("getTimeout")
    internal fun javaTimeout(): java.time.Duration? = timeout?.toJavaDuration()

    @PublishedApi
    @JvmName("getConnectTimeout")
    internal fun javaConnectTimeout(): java.time.Duration = connectTimeout.toJavaDuration()

    @PublishedApi
    @JvmName("getUnreadSlotTime")
    internal fun javaUnreadSlotTime(): java.time.Duration? = unreadSlotTime?.toJavaDuration()
}
