package dev.berth.cli.options

import dev.berth.message.HttpVersion
import dev.berth.message.Request

/** The version of HTTP to speak. */
internal class VersionOptions : TransferGroup {
    private var version: HttpVersion? = null
    private var hasPriorKnowledge = false

    override val options = listOf(
        Flag("-0 --http1.0", "Speak HTTP/1.0") { choose(HttpVersion.HTTP_1_0) },
        Flag("--http1.1", "Speak HTTP/1.1") { choose(HttpVersion.HTTP_1_1) },
        Flag("--http2", "Offer HTTP/2 over TLS, which is the default") { choose(HttpVersion.HTTP_2) },
        Flag("--http2-prior-knowledge", "Speak HTTP/2 without TLS too") { choose(HttpVersion.HTTP_2, isKnown = true) },
    )

    override fun shape(request: Request.Builder) {
        request.maxVersion = version
        request.http2PriorKnowledge = hasPriorKnowledge
    }

    private fun choose(chosen: HttpVersion, isKnown: Boolean = false) {
        version = chosen
        hasPriorKnowledge = isKnown
    }
}
