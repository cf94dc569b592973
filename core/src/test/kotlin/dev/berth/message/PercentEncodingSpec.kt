package dev.berth.message

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.net.URLEncoder

class PercentEncodingSpec :
    FunSpec({
        test("a component keeps only unreserved characters") {
            percentEncode("aZ0-._~ +/%*'é😀") shouldBe "aZ0-._~%20%2B%2F%25%2A%27%C3%A9%F0%9F%98%80"
        }

        test("a form value is what the platform makes of it") {
            val text = (0..0x17F).map { it.toChar() }.joinToString("") + "%20"
            formEncode(text) shouldBe URLEncoder.encode(text, Charsets.UTF_8)
            formDecode(formEncode(text)) shouldBe text
        }

        test("works in multi-byte and stateful charsets") {
            percentEncode("ア", charset("Shift_JIS")) shouldBe "%83A"
            for (charset in listOf("Shift_JIS", "ISO-2022-JP", "GBK", "UTF-16BE", "UTF-16").map(::charset)) {
                for (text in listOf("a ア+中", "中", "a")) {
                    percentDecode(percentEncode(text, charset), charset) shouldBe text
                    formDecode(formEncode(text, charset), charset) shouldBe text
                }
            }
        }

        test("never writes a question mark for a character that it cannot encode") {
            shouldThrow<IllegalArgumentException> { percentEncode("é€", Charsets.ISO_8859_1) }.message shouldBe
                "ISO-8859-1 cannot encode the character at index 1"
            percentEncode(Char(0xD800).toString()) shouldBe "%EF%BF%BD"
        }

        test("decoding keeps what is no escape") {
            percentDecode("é+%41%c3%a9%zz%4%") shouldBe "é+Aé%zz%4%"
            percentDecode("%FF") shouldBe "\uFFFD"
        }
    })
