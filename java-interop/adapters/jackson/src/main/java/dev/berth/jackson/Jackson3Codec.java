package dev.berth.jackson;

import dev.berth.message.JsonCodec;
import java.io.IOException;
import java.lang.reflect.Type;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.InputCoercionException;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.ObjectMapper;
import tools.jackson.databind.exc.InvalidDefinitionException;
import tools.jackson.databind.exc.MismatchedInputException;
import tools.jackson.databind.exc.UnrecognizedPropertyException;

/** A {@link JsonCodec} on a mapper of Jackson 3. */
public final class Jackson3Codec implements JsonCodec {
    private final ObjectMapper mapper;

    private Jackson3Codec(ObjectMapper mapper) {
        this.mapper = mapper;
    }

    /** A codec with the modules and settings of {@code mapper}, except that text after the value is always refused. */
    public static Jackson3Codec of(ObjectMapper mapper) {
        return new Jackson3Codec(Objects.requireNonNull(mapper, "mapper"));
    }

    @Override
    public String encode(@Nullable Object value) {
        return mapper.writeValueAsString(value);
    }

    /** A failure names line, column and path, and quotes no value. */
    @Override
    public @Nullable Object decode(String text, Type type) throws IOException {
        try {
            return mapper.readerFor(mapper.constructType(type))
                    .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                    .readValue(text);
        } catch (JacksonException failure) {
            throw placeOf(failure).because(reasonOf(failure), failure);
        }
    }

    private static Refusal placeOf(JacksonException failure) {
        Refusal refusal = new Refusal();
        TokenStreamLocation location = failure.getLocation();
        if (location != null) {
            refusal.locate(location.getLineNr(), location.getColumnNr());
        }
        failure.getPath().forEach(at -> refusal.descend(at.getPropertyName(), at.getIndex()));
        return refusal;
    }

    private static String reasonOf(JacksonException failure) {
        if (failure instanceof InvalidDefinitionException) {
            // This one is about the class, and not about the input.
            return failure.getOriginalMessage();
        }
        if (failure instanceof UnrecognizedPropertyException) {
            return "the property is unknown";
        }
        if (failure instanceof MismatchedInputException) {
            return Refusal.mismatch(((MismatchedInputException) failure).getTargetType());
        }
        Throwable origin = failure.getCause() == null ? failure : failure.getCause();
        if (origin instanceof InputCoercionException) {
            return Refusal.mismatch(((InputCoercionException) origin).getTargetType());
        }
        if (origin instanceof StreamReadException || failure instanceof StreamReadException) {
            return "the JSON is malformed";
        }
        return "the value was refused" + (origin == failure ? "" : " with " + origin.getClass().getName());
    }
}
