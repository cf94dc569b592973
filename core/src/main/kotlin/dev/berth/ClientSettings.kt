package dev.berth

import dev.berth.chain.Interceptor
import dev.berth.coding.ContentCoding
import dev.berth.cookie.CookieJar
import dev.berth.event.EventListener
import dev.berth.message.CallSettings
import dev.berth.message.NO_HEADERS
import dev.berth.transport.Dns
import dev.berth.transport.SystemDns
import dev.berth.transport.Tls
import dev.berth.transport.TlsSettings

/** What a client sets for all its calls, and a derived client may change. */
public open class ClientSettings internal constructor(from: ClientSettings?) :
    CallSettings(from?.snapshot().orEmpty(), from?.headers?.build() ?: NO_HEADERS) {
    internal var tls: Tls = from?.tls ?: Tls.DEFAULT

    /** Finds hosts' addresses. Default: the platform's resolver. */
    public var dns: Dns = from?.dns ?: SystemDns

    /** Keeps cookies between calls and across redirects. Default: none, so no cookie is kept. */
    public var cookieJar: CookieJar? = from?.cookieJar

    /** Content codings to decode beside the built-in ones, or in their place. */
    public val codings: MutableList<ContentCoding> = from?.codings.orEmpty().toMutableList()

    /** These see each call once, before redirects and decoding. The first is outermost. */
    public val interceptors: MutableList<Interceptor> = from?.interceptors.orEmpty().toMutableList()

    /** These see each attempt on the network, and its body undecoded. The first is outermost. */
    public val networkInterceptors: MutableList<Interceptor> = from?.networkInterceptors.orEmpty().toMutableList()

    /** These hear of every phase and decision. */
    public val listeners: MutableList<EventListener> = from?.listeners.orEmpty().toMutableList()

    /** Changes the TLS settings. Throws [IllegalArgumentException] if they contradict each other. */
    public fun tls(configure: TlsSettings.() -> Unit) {
        tls = Tls(tls.toSettings().apply(configure))
    }
}
