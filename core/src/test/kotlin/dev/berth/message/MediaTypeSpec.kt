package dev.berth.message

import dev.berth.internal.charset.charsetForLabel
import dev.berth.internal.charset.encodingForLabel
import dev.berth.internal.http.parseMediaType
import dev.berth.testing.sharedTest
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.JsonObject
import kotlinx.serialization.json.contentOrNull
import kotlinx.serialization.json.jsonArray
import kotlinx.serialization.json.jsonObject
import kotlinx.serialization.json.jsonPrimitive
import java.nio.file.Files
import java.nio.file.Path

private fun cases(file: Path) = Json.parseToJsonElement(Files.readString(file)).jsonArray.filterIsInstance<JsonObject>()

private fun JsonObject.string(name: String) = getValue(name).jsonPrimitive.contentOrNull

private fun JsonObject.strings(name: String) = getValue(name).jsonArray.map { it.jsonPrimitive.content }

private val MediaType?.encoding get() = this?.parameters?.get("charset")?.let(::encodingForLabel)

class MediaTypeSpec :
    FunSpec({
        sharedTest("parses and serialises the web platform's cases", "conformance/mime/mime-types.json") { file ->
            for (case in cases(file).shouldHaveSize(74)) {
                withClue(case) {
                    val type = parseMediaType(case.string("input").orEmpty())
                    type?.toString() shouldBe case.string("output")
                    if ("encoding" in case) type.encoding shouldBe case.string("encoding")
                }
            }
        }

        sharedTest("picks among several values as Fetch does", "conformance/mime/content-types.json") { file ->
            for (case in cases(file).shouldHaveSize(20)) {
                for (values in case.strings("contentType").let { listOf(it, listOf(it.joinToString(", "))) }) {
                    val headers = Headers.Builder().apply { values.forEach { add("Content-Type", it) } }.build()
                    val type = Response.Builder(Request("http://localhost/")).headers(headers).build().contentType
                    withClue(values) {
                        type?.toString() shouldBe case.string("mimeType")
                        type.encoding shouldBe case.string("encoding")
                    }
                }
            }
        }

        sharedTest("knows every label of the Encoding standard", "conformance/encoding/encodings.json") { file ->
            val labels = cases(file).flatMap { it.getValue("encodings").jsonArray }.map { it.jsonObject }
                .flatMap { encoding -> encoding.strings("labels").map { it to encoding.string("name") } }
            for ((label, name) in labels.shouldHaveSize(228)) {
                withClue(label) {
                    encodingForLabel(label) shouldBe name
                    encodingForLabel("\t ${label.uppercase()}\n") shouldBe name
                    if (name != "replacement") charsetForLabel(label).shouldNotBeNull()
                }
            }
        }

        test("shows its parts, and equals a type with the same ones") {
            val type = MediaType("Text/HTML; Level=\"a b\"; charset=UTF-8")
            listOf(type.type, type.subtype, type.essence) shouldBe listOf("text", "html", "text/html")
            type.parameters shouldBe mapOf("level" to "a b", "charset" to "UTF-8")
            type.charset shouldBe Charsets.UTF_8
            setOf(type, MediaType("text/html;charset=UTF-8;level=\"a b\"")) shouldHaveSize 1
            type shouldNotBe MediaType("text/html")
        }

        test("refuses what is no media type") {
            shouldThrow<IllegalArgumentException> { MediaType("html") }.message shouldBe
                "A media type is type/subtype, but this is \"html\""
        }
    })
