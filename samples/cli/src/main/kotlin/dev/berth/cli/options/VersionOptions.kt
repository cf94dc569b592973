package dev.berth.cli.options

import dev.berth.message.HttpVersion
import dev.berth.message.Request

/** The version of HTTP to speak. */
internal class VersionOptions : TransferGroup {
    private var version: HttpVersion? = null

    override val options = listOf(
        Flag("-0 --http1.0", "Speak HTTP/1.0") { version = HttpVersion.HTTP_1_0 },
        Flag("--http1.1", "Speak HTTP/1.1") { version = HttpVersion.HTTP_1_1 },
    )

    override fun shape(request: Request.Builder) {
        request.maxVersion = version
    }
}
