package dev.berth.cli.options

import dev.berth.cli.io.InputFiles
import dev.berth.message.Multipart
import dev.berth.message.Request
import java.nio.file.Path

/** A `multipart/form-data` body. */
internal class FormOptions(private val files: InputFiles, private val headers: HeaderOptions) : TransferGroup {
    private val parts = Multipart()

    var isGiven: Boolean = false
        private set

    override val options = listOf(
        Valued("-F --form", "name=content", "POST a multipart form; @file attaches, <file gives the text") {
            add(FormFieldParser(it).parse())
        },
        Valued("--form-string", "name=text", "Add a form field, taking the text as it is") { add(literalField(it)) },
    )

    override fun shape(request: Request.Builder) {
        if (!isGiven) return
        val body = parts.toBody().also { request.body = it }
        // As in curl, a type given with -H gains the boundary, without which no server could read the body.
        val type = headers["Content-Type"] ?: return
        require(!type.contains("boundary=", ignoreCase = true)) { "--form chooses the boundary itself" }
        request.header("Content-Type", "$type;${body.contentType?.substringAfter(';')}")
    }

    private fun add(field: FormField) = with(field) {
        when (source) {
            FormField.Source.TEXT -> parts.bytes(name, content.toByteArray(), fileName, type)

            FormField.Source.TEXT_FILE -> parts.file(name, files.rereadable(content), fileName, type)

            FormField.Source.ATTACHED_FILE ->
                parts.file(name, files.rereadable(content), fileName ?: "${Path.of(content).fileName}", type)
        }
        isGiven = true
    }
}
