package dev.berth.internal.http

import dev.berth.message.Headers
import dev.berth.message.HttpVersion

/** A head, interim or final, as it came off the wire. */
internal class ReceivedHead(val version: HttpVersion, val status: Int, val reason: String, val headers: Headers)
