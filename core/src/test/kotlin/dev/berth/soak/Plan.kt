package dev.berth.soak

import dev.berth.internal.time.NEVER
import dev.berth.message.Request
import kotlin.random.Random
import kotlin.time.Duration
import kotlin.time.Duration.Companion.microseconds

internal enum class Style { BUFFERED, STREAMED, STEPWISE }

/** How a caller gives up, if it does. */
internal enum class GivingUp {
    NEVER,
    CALL_TIMEOUT,
    SILENCE_TIMEOUT,
    CANCELS_IN_TIME,
    CANCELS_AT_EVENT,

    /** Leaves a streamed or stepwise call before its end. */
    WALKS_AWAY,
}

/** All that [seed] decides about call [number]. Caller and server each work it out, and so can check the other. */
internal class Plan(private val seed: Int, val number: Int) {
    private val random = Random(seed.toLong() shl 32 or number.toLong())

    val way: Way = wayOf(number)
    val method: String = METHODS.random(random)
    val givingUp: GivingUp = if (oneIn(32)) GivingUp.entries.drop(1).random(random) else GivingUp.NEVER
    val style: Style = Style.entries.drop(if (givingUp == GivingUp.WALKS_AWAY) 1 else 0).random(random)

    /** From a microsecond to 65 ms, with every order of magnitude as likely. */
    val patience: Duration = random.nextLong(1, 2L shl random.nextInt(16)).microseconds

    /** The event or step at which the caller gives up. */
    val point: Int = random.nextInt(12)

    /** The server does not answer while the call lasts, so only its timeout or cancellation can end it. */
    val isIgnored: Boolean = givingUp in TIMED && oneIn(8)
    val isChunked: Boolean = oneIn(8)
    val closesConnection: Boolean = oneIn(1000)
    val evictsAll: Boolean = oneIn(10_000)

    private val answerSize = size()
    private val uploadSize = size()
    private val uploadForm = random.nextInt(6)

    fun answer(): ByteArray = Random(number).nextBytes(answerSize)

    fun upload(): ByteArray = Random(number.inv()).nextBytes(uploadSize)

    fun request(origin: String): Request = Request("$origin/$number", method) {
        if (method == "POST") attach(upload())
        if (givingUp == GivingUp.CALL_TIMEOUT) timeout = patience
        if (givingUp == GivingUp.SILENCE_TIMEOUT) {
            connectTimeout = patience
            readTimeout = patience
            writeTimeout = patience
        }
    }

    override fun toString(): String = "call $number of seed $seed ($way, $method, $style, $givingUp)"

    private fun Request.Builder.attach(bytes: ByteArray) {
        if (uploadForm > 2) return body(bytes)
        writeBody(length = bytes.size.toLong().takeIf { uploadForm == 0 }, replayable = uploadForm < 2) { sink ->
            sink.write(bytes, 0, bytes.size / 2)
            sink.write(bytes, bytes.size / 2, bytes.size - bytes.size / 2)
        }
    }

    private fun size() = random.nextInt(8, if (oneIn(200)) 300_000 else 400)

    private fun oneIn(count: Int) = random.nextInt(count) == 0

    private companion object {
        val METHODS = List(15) { "GET" } + List(4) { "POST" } + "HEAD"
        val TIMED = setOf(GivingUp.CALL_TIMEOUT, GivingUp.SILENCE_TIMEOUT, GivingUp.CANCELS_IN_TIME)
    }
}
