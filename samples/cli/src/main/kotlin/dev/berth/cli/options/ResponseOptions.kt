package dev.berth.cli.options

import dev.berth.message.Request

/** Which responses are accepted, and what is shown of them. */
internal class ResponseOptions : TransferGroup {
    private var decodes = false
    private var maxSize: Long? = null

    var includesHeads: Boolean = false
        private set

    var failsOnError: Boolean = false
        private set

    override val options = listOf(
        Switch("-i --include", "Show each response head before the body") { includesHeads = it },
        Switch("-f --fail", "Fail with no body on a status of 400 or more") { failsOnError = it },
        Switch("--compressed", "Ask for a compressed body, and decode it") { decodes = it },
        Valued("--max-filesize", "size", "The largest body after decoding, such as 5000 or 20M") { text ->
            maxSize = parseSize(text).takeIf { it > 0 }
        },
    )

    override fun shape(request: Request.Builder) {
        request.decompress = decodes
        request.maxBodyBytes = maxSize
    }
}
