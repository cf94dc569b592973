package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.chain.Interceptor
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.Request
import dev.berth.message.Url
import java.util.concurrent.atomic.AtomicReference

/** The `Referer` header, unless `-H` gives or removes it. */
internal class RefererOptions(private val headers: HeaderOptions) : TransferGroup {
    private var referer = ""
    private var followsRedirects = false

    override val options = listOf(
        Valued("-e --referer", "url[;auto]", "The Referer; with ;auto, a redirect's is the URL that it came from") {
            followsRedirects = it.endsWith(AUTO)
            referer = it.removeSuffix(AUTO)
        },
    )

    override fun shape(request: Request.Builder) {
        if (referer.isNotEmpty() && !headers.mentions(NAME)) request.header(NAME, referer)
    }

    override fun equip(client: ClientSettings) {
        if (!followsRedirects || headers.mentions(NAME)) return
        val previous = AtomicReference<Url?>()
        client.listeners += CallListener { event ->
            if (event.type == CallEvent.Type.CALL_STARTED) previous.set(null)
            if (event.type == CallEvent.Type.REDIRECTING) previous.set(event.head?.url)
        }
        client.networkInterceptors += Interceptor { request, chain ->
            // RFC 9110 §10.1.3: no user info or fragment, and nothing of an https URL over http.
            val from = previous.get()?.takeIf { request.url.isSecure || !it.isSecure }
                ?.run { newBuilder().removeUserInfo().fragment(null).build() }
            chain.proceed(if (from == null) request else request.with { header(NAME, "$from") })
        }
    }

    private companion object {
        const val NAME = "Referer"
        const val AUTO = ";auto"
    }
}
