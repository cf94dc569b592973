package dev.berth.recipes.bodies

import dev.berth.HttpClient
import dev.berth.coding.ContentCoding
import dev.berth.coding.Decoder
import java.nio.ByteBuffer
import kotlin.experimental.inv

class InvertingDecoder : Decoder {
    override fun decode(input: ByteBuffer, output: ByteBuffer) {
        while (input.hasRemaining() && output.hasRemaining()) output.put(input.get().inv())
    }

    override fun finish() = Unit

    override fun close() = Unit
}

fun invertingClient(): HttpClient = HttpClient {
    codings += ContentCoding("inverted", isAdvertised = true, ::InvertingDecoder)
}
