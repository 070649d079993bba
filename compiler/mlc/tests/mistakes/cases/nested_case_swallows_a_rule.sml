fun describe (xs, flag) =
  case xs of
    [] =>
      case flag of
        true => "none"
      | false => "nothing"
  | _ :: _ => "some"
