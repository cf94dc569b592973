package dev.berth.internal.coding

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.util.Base64

class Base64DecoderSpec :
    FunSpec({
        test("padding is optional, white space is skipped, and pieces may follow one another") {
            for (form in listOf("aGVsbG8=", "aGVsbG8", " aGVs\r\nbG8=\n", "aA==ZWxsbw==")) {
                shouldDecode(::Base64Decoder, form.toByteArray(), "hello")
            }
        }

        test("what the platform encodes is decoded") {
            val body = largeBody()
            for (encoder in listOf(Base64.getEncoder(), Base64.getMimeEncoder(), Base64.getUrlEncoder())) {
                Base64Decoder().decodeAll(listOf(encoder.encode(body))).contentEquals(body) shouldBe true
            }
        }

        test("a foreign byte and a lone digit are errors") {
            shouldRefuse(::Base64Decoder, "<html>".toByteArray(), "0x3c")
            shouldRefuse(::Base64Decoder, "aGVsb".toByteArray(), "truncated")
            shouldRefuse(::Base64Decoder, "aGVsb===".toByteArray(), "truncated")
        }
    })
